//! `kit lzw`.

use std::path::Path;

use anyhow::Result;
use front::views::lzw::{LzwRequest, LzwView};
use front::{Family, FrontEnd, Settings, suffix};

use super::view;
use crate::args::lzw::{Command, Convert, Trace};
use crate::coder::{Direction, FileCoder, about};
use crate::files::Input;

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Compress(args) => compress(&args),
        Command::Decompress(args) => decompress(&args),
        Command::Optimize(args) => super::optimize::run(&args),
        Command::Trace(args) => trace(&args),
    }
}

fn compress(args: &Convert) -> Result<()> {
    let target = args.output.as_deref().unwrap_or(Path::new("compout"));
    let format = match args.format {
        Some(format) => format.as_lzw(),
        None => suffix::format_to_write(Family::Lzw, Some(target), FrontEnd::Command)?,
    };
    let coder = settings(args).coder(format)?;
    coder.check_writable()?;
    let input = Input::open(args.input.as_deref().unwrap_or(Path::new("compin")))?;
    FileCoder(coder).replace(Direction::Compress, input, target).map(drop)
}

fn decompress(args: &Convert) -> Result<()> {
    let input = Input::open(args.input.as_deref().unwrap_or(Path::new("compout")))?.with_head()?;
    let format = match args.format {
        Some(format) => format.as_lzw(),
        None => input.sample().lzw_format(FrontEnd::Command).map_err(|it| about(&input, it))?,
    };
    let target = args.output.as_deref().unwrap_or(Path::new("decompout"));
    FileCoder::new(format, &settings(args))?.replace(Direction::Decompress, input, target).map(drop)
}

fn settings(args: &Convert) -> Settings {
    let mut options = args.tuning.options().defer_clears(args.defer_clears);
    if let Some(size) = args.size {
        options = options.size(size);
    }
    let Convert { bits, min_code_size, early_change, .. } = *args;
    Settings { bits, min_code_size, early_change, options, ..args.code_text.settings() }
}

fn trace(args: &Trace) -> Result<()> {
    let is_page = args.html || args.output.ends_in("html");
    let request = LzwRequest {
        view: if is_page { LzwView::Page } else { LzwView::Trace(args.output.style()) },
        settings: args.code_text.settings(),
        format: args.format,
        direction: if args.decode { Direction::Decompress } else { Direction::Compress },
        from: args.from,
        to: args.to,
        shows_offsets: args.offsets,
        shows_characters: args.utf8,
    };
    view::print(
        view::open(&args.source, false)?,
        &args.output,
        |name, sample, input, out, notices| request.show(name, sample, input, out, notices),
    )
}
