//! `kit huff`.

use std::ffi::OsStr;
use std::io::{self, IsTerminal};
use std::path::Path;

use anyhow::{Context, Result, bail};
use codecs::inspect::Model;
use codecs::{CodeTable, Error, Options};
use front::views::huffman::{HuffmanRequest, HuffmanView, ascii_table};
use front::views::tree::Drawing;
use front::views::{self, Style, bits};
use front::{Family, Format, FrontEnd, Problem, Settings, suffix};

use super::{menu, view};
use crate::args::huff::{
    Command, Convert, Decode, FormatOptions, Steps, Table, Tree, TreeView, View,
};
use crate::coder::{self, Direction, FileCoder, about};
use crate::files::{CannotOpen, Input, Output, is_standard, with_suffix};
use crate::message::{self, Exit, shown, usage};
use crate::remarks::{Remarks, Tolerance};

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Zap(args) => zap(&args.input, &args.output, args.tuning.options()),
        Command::Unzap(args) => unzap(&args.input, &args.output, args.tuning.options()),
        Command::Compress(args) => compress(&args),
        Command::Decompress(args) => decompress(&args),
        Command::Table(args) => table(&args),
        Command::Freq(args) => show(&args, HuffmanView::Frequencies(args.output.style())),
        Command::Steps(args) => steps(&args),
        Command::Codes(args) => show_tree(&args, HuffmanView::Codes(args.view.output.style())),
        Command::Tree(args) => show_tree(&args.tree_view, HuffmanView::Tree(drawing(&args))),
        Command::Bits(args) => show(&args, HuffmanView::Bits(args.output.style())),
        Command::Decode(args) => decode(&args),
        Command::Menu { ties } => menu::run(ties),
    }
}

pub fn zap(source: &Path, target: &Path, options: Options) -> Result<()> {
    let input = open_for_course(source)?;
    let line = if input.head().is_empty() {
        format!("{} is empty and cannot be compressed.", shown(source))
    } else {
        let report =
            FileCoder::of(Format::Zap, options).replace(Direction::Compress, input, target)?;
        format!("Success! Encoded given text using {} bits.", report.bits.unwrap_or(0))
    };
    if Output::is_standard_name(target) {
        message::say(line);
        return Ok(());
    }
    Output::standard()?.print(|out| writeln!(out, "{line}"))
}

pub fn unzap(source: &Path, target: &Path, options: Options) -> Result<()> {
    let input = open_for_course(source)?;
    let outcome = FileCoder::of(Format::Zap, options).replace(Direction::Decompress, input, target);
    outcome.map(drop).map_err(|error| match error.downcast_ref() {
        Some(Problem { cause: Some(Error::TreeMismatch { .. }), .. }) => {
            Exit::Verbatim("Encoding did not match Huffman tree.".into()).into()
        }
        _ => error,
    })
}

fn open_for_course(path: &Path) -> Result<Input> {
    let verbatim = |CannotOpen { name, .. }| Exit::Verbatim(format!("Unable to open file {name}"));
    Input::open(path).map_err(verbatim)?.with_head()
}

fn compress(args: &Convert) -> Result<()> {
    let Convert { format_options, files } = args;
    let settings = settings(format_options, files.tuning.options(), &files.output)?;
    let format = match settings.named_format(format_options.format) {
        Some(format) => format,
        None => suffix::format_to_write(Family::Huffman, Some(&files.output), FrontEnd::Command)?,
    };
    let coder = FileCoder::new(format, &settings)?;
    coder.replace(Direction::Compress, Input::open(&files.input)?, &files.output).map(drop)
}

fn decompress(args: &Convert) -> Result<()> {
    let Convert { format_options, files } = args;
    let settings = settings(format_options, files.tuning.options(), &files.output)?;
    let input = Input::open(&files.input)?.with_head()?;
    let format = match settings.named_format(format_options.format) {
        Some(format) => format,
        None => input.sample().huffman_format(FrontEnd::Command).map_err(|it| about(&input, it))?,
    };
    FileCoder::new(format, &settings)?
        .replace(Direction::Decompress, input, &files.output)
        .map(drop)
}

/// Loads any table, and refuses to let `target` replace it.
fn settings(args: &FormatOptions, options: Options, target: &Path) -> Result<Settings> {
    refuse_replacing_table(args.table.as_deref(), target)?;
    let table = args.table.as_deref().map(load_table).transpose()?;
    Ok(Settings { ties: args.ties, table, ..coder::settings(options) })
}

fn refuse_replacing_table(table: Option<&Path>, target: &Path) -> Result<()> {
    if let Some(table) = table
        && table.is_file()
        && target.is_file()
        && same_file::is_same_file(table, target).unwrap_or(false)
    {
        bail!("{}: the table and the output are the same file", shown(target));
    }
    Ok(())
}

pub fn load_table(path: &Path) -> Result<CodeTable> {
    let mut input = Input::open(path)?;
    CodeTable::read(&mut input).with_context(|| input.name().to_owned())
}

fn table(args: &Table) -> Result<()> {
    let mut input = Input::open(&args.input)?;
    let default =
        if is_standard(&args.input) { "-".into() } else { with_suffix(&args.input, "hi") };
    let mut output = Output::replacing(args.output.as_ref().unwrap_or(&default), &input)?;
    // `*.txt` in a folder with two files makes the second one OUT. Scripts are not held up.
    if io::stdin().is_terminal() && output.path().is_some_and(holds_other_than_a_table) {
        bail!("{}: it exists and is not a .hi table; remove it, or name another", output.name());
    }
    let counted = ascii_table(&mut input, Some(args.ties));
    input.hide_progress();
    let (table, notice) = counted.map_err(|problem| about(&input, problem))?;
    let mut remarks = Remarks::new(Tolerance::All.unless_strict(args.strict));
    remarks.add(input.name(), notice)?;
    remarks.show();
    output.print(|out| write!(out, "{table}"))?;
    output.commit()
}

fn holds_other_than_a_table(path: &Path) -> bool {
    path.extension().is_none_or(|suffix| suffix != "hi")
        && path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0)
        && load_table(path).is_err()
}

fn request(args: &View, view: HuffmanView) -> Result<HuffmanRequest> {
    let settings = settings(&args.format_options, Options::new(), args.output.path())?;
    Ok(HuffmanRequest { view, settings, format: args.format_options.format, decode: args.decode })
}

fn show(args: &View, view: HuffmanView) -> Result<()> {
    let request = request(args, view)?;
    let input = view::open(&args.source, request.reads_twice())?;
    view::print(input, &args.output, |name, sample, input, out, notices| {
        request.show(name, sample, input, out, notices)
    })
}

fn steps(Steps { view, html }: &Steps) -> Result<()> {
    let is_page = *html || view.output.ends_in("html");
    show(view, if is_page { HuffmanView::Page } else { HuffmanView::Steps(view.output.style()) })
}

fn drawing(args: &Tree) -> Drawing {
    let output = &args.tree_view.view.output;
    match args {
        Tree { preorder: true, .. } => Drawing::Preorder,
        Tree { dot: true, .. } => Drawing::Dot,
        Tree { svg: true, .. } => Drawing::Svg,
        _ if output.ends_in("dot") => Drawing::Dot,
        _ if output.ends_in("svg") => Drawing::Svg,
        _ if output.style() == Style::Json => Drawing::Json,
        _ => Drawing::Terminal,
    }
}

/// As [`show`], but with no input it shows `--tree` or `--table` alone.
fn show_tree(TreeView { view: args, tree }: &TreeView, view: HuffmanView) -> Result<()> {
    if args.source.input.is_some() || args.source.text.is_some() {
        return show(args, view);
    }
    let request = request(args, view)?;
    let model = tree_alone(tree.as_deref(), request.settings.table.as_ref())?;
    let nothing = Input::of_text("the tree", b"")?;
    view::print(nothing, &args.output, |_, _, _, out, _| request.show_tree(&model, out))
}

fn decode(args: &Decode) -> Result<()> {
    refuse_replacing_table(args.table.as_deref(), args.output.path())?;
    let table = args.table.as_deref().map(load_table).transpose()?;
    let model = tree_alone(args.tree.as_deref(), table.as_ref())?;
    let mut input = match args.bits.as_deref().or(args.text.as_deref()).unwrap_or_default() {
        dash if dash == "-" => Input::open(dash.as_ref())?,
        typed => Input::of_text("BITS", typed.as_encoded_bytes())?,
    };
    input.hide_progress();
    let typed = views::read_whole(&mut input).map_err(|problem| about(&input, problem))?;
    let (spelled, notice) = bits::decode(&model, &typed)?;
    notice.inspect(|notice| message::warn("BITS", notice));
    let mut output = Output::replacing(args.output.path(), &input)?;
    output.print(|out| bits::print_spelled(&spelled, args.output.style(), out))?;
    output.commit()
}

fn tree_alone(preorder: Option<&OsStr>, table: Option<&CodeTable>) -> Result<Model> {
    match (preorder, table) {
        (Some(preorder), _) => views::parse_tree(preorder.as_encoded_bytes()).context("--tree"),
        (_, Some(table)) => Ok(Model::from_table(table)),
        _ => Err(usage("give a file, --text, --tree or --table")),
    }
}
