//! `kit completions` and `kit man`.

use std::io::{self, Write};

use anyhow::Result;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::args::documented;
use crate::files::Output;

pub fn completions(shell: Shell) -> Result<()> {
    // The generator panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut documented(), "kit", &mut script);
    Output::standard()?.print(|out| out.write_all(&script))
}

/// One page, with a section for each command.
pub fn man_page() -> Result<()> {
    let kit = documented();
    Output::standard()?.print(|out| {
        let page = Man::new(kit.clone());
        page.render_title(out)?;
        page.render_name_section(out)?;
        describe(&kit, out)
    })
}

fn describe(command: &clap::Command, out: &mut dyn Write) -> io::Result<()> {
    let (page, mut sections) = (Man::new(command.clone()), Vec::new());
    page.render_synopsis_section(&mut sections)?;
    page.render_description_section(&mut sections)?;
    page.render_options_section(&mut sections)?;
    let name = command.get_bin_name().unwrap_or_default().to_uppercase();
    writeln!(out, ".SH \"{name}\"")?;
    out.write_all(String::from_utf8_lossy(&sections).replace("\n.SH ", "\n.SS ").as_bytes())?;
    if let Some(examples) = command.get_after_help() {
        writeln!(out, ".PP\n.nf\n{}\n.fi", examples.to_string().replace('-', "\\-"))?;
    }
    let mut subcommands = command.get_subcommands().filter(|it| it.get_name() != "help");
    subcommands.try_for_each(|subcommand| describe(subcommand, out))
}
