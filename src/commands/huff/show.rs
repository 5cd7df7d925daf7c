//! The views of `kit huff`: of plain data, of a compressed file, or of a tree alone.

use std::ffi::OsStr;
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use codecs::inspect::{Contents, Ending, Model};
use codecs::{Error, Huffman, HuffmanFormat};

use super::{ascii_table, codec, count, format_to_read, load_table, named_format};
use crate::args::huff::{Choice, Decode, Format, Steps, Tree, TreeView, View, ViewOptions};
use crate::coder::blame;
use crate::files::{Input, Output, is_standard};
use crate::message::{self, usage};
use crate::views::page::{self, LONGEST_TEXT};
use crate::views::tree::Drawing;
use crate::views::{self, LARGEST_FILE, Style, read_up_to};

pub fn frequencies(View { input, options }: &View) -> Result<()> {
    show(input, options, |model, out| views::tables::frequencies(model, style(options.json), out))
}

pub fn codes(args: &TreeView) -> Result<()> {
    show_tree(args, |model, out| views::tables::codes(model, style(args.options.json), out))
}

pub fn tree(args: &Tree) -> Result<()> {
    let drawing = match args {
        Tree { preorder: true, .. } => Drawing::Preorder,
        Tree { dot: true, .. } => Drawing::Dot,
        Tree { svg: true, .. } => Drawing::Svg,
        _ if args.view.options.json => Drawing::Json,
        _ => Drawing::Terminal,
    };
    show_tree(&args.view, |model, out| views::tree::draw(model, drawing, out))
}

pub fn bits(View { input, options }: &View) -> Result<()> {
    if options.decode {
        return with_contents(input, &options.choice, |contents, _, output| {
            output.print(|out| views::bits::print_stored(contents, style(options.json), out))
        });
    }
    let (model, mut input) = model(&options.choice, open_plain(input, Input::seekable)?)?;
    input.restart()?;
    let mut output = Output::standard_for(&input)?;
    let printed = views::bits::print(&model, &mut input, style(options.json), &mut output);
    printed.map_err(|error| match error {
        views::bits::Failure::Read(error) => input.failure(&error),
        views::bits::Failure::Write(error) => output.failure(&error),
        no_code => anyhow!("{}: {no_code}", input.name()),
    })
}

pub fn steps(Steps { view: View { input, options }, html }: &Steps) -> Result<()> {
    if matches!(named_format(&options.choice), Some(Format::Hc | Format::Pack)) {
        return Err(usage("steps goes with the zap and huf formats only"));
    }
    // `text` is what a page codes.
    let print = |model: &Model, text: Option<Vec<u8>>, name: &str, output: &mut Output| {
        let merges = model.merges().with_context(|| {
            format!("{name}: it holds a tree, not the counts that built it; use kit huff tree")
        })?;
        match text {
            _ if !html => {
                output.print(|out| views::steps::print(model, &merges, style(options.json), out))
            }
            Some(text) => {
                output.print(|out| page::huffman::write(name, model, &merges, &text, out))
            }
            None => Err(too_long_for_page(name)),
        }
    };
    if options.decode {
        return with_contents(input, &options.choice, |contents, name, output| {
            let text = contents.model.spell(contents.bits()).bytes;
            print(
                &contents.model,
                Some(text).filter(|it| it.len() as u64 <= LONGEST_TEXT),
                name,
                output,
            )
        });
    }
    let mut input = open_plain(input, Ok)?;
    let codec = codec(&options.choice, named_format(&options.choice).unwrap_or(Format::Zap))?;
    let (model, text) = if *html {
        let text = read_up_to(&mut input, LONGEST_TEXT).map_err(|error| input.failure(&error))?;
        let text = text.ok_or_else(|| too_long_for_page(input.name()))?;
        (Model::new(&codec, &text[..])?, Some(text))
    } else {
        (count(&codec, &mut input)?, None)
    };
    print(&model, text, input.name(), &mut Output::standard_for(&input)?)
}

fn too_long_for_page(name: &str) -> anyhow::Error {
    anyhow!(
        "{name}: a page can show at most {LONGEST_TEXT} bytes of text; cut it, as in \
         head -c 200 FILE | kit huff steps - --html"
    )
}

pub fn decode(args: &Decode) -> Result<()> {
    let model = tree_alone(args.tree.as_deref(), args.table.as_deref())?;
    let bits = if is_standard(args.bits.as_ref()) {
        let mut input = Input::open(args.bits.as_ref())?;
        views::bits::parse(&String::from_utf8_lossy(&read_whole(&mut input)?))
    } else {
        views::bits::parse(&args.bits)
    }?;
    let spelled = views::bits::spell(&model, &bits)?;
    if spelled.ending == Ending::EndSymbol && spelled.bits < bits.len() as u64 {
        message::warn(
            "BITS",
            format_args!("those from bit {} follow the end symbol", spelled.bits),
        );
    }
    Output::standard()?.print(|out| views::bits::print_spelled(&spelled, style(args.json), out))
}

fn style(is_json: bool) -> Style {
    if is_json { Style::Json } else { Style::Text }
}

fn show_tree(
    args: &TreeView,
    view: impl Fn(&Model, &mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let ViewOptions { decode, choice, .. } = &args.options;
    match &args.input {
        Some(path) => show(path, &args.options, view),
        None if *decode
            || choice.ties.is_some()
            || choice.format.is_some_and(|it| it != Format::Hc) =>
        {
            Err(usage("--decode, --ties and --format need a file to show"))
        }
        None => {
            let model = tree_alone(args.tree.as_deref(), choice.table.as_deref())?;
            Output::standard()?.print(|out| view(&model, out))
        }
    }
}

fn show(
    path: &Path,
    options: &ViewOptions,
    view: impl Fn(&Model, &mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    if options.decode {
        return with_contents(path, &options.choice, |contents, _, output| {
            output.print(|out| view(&contents.model, out))
        });
    }
    let is_read_twice = options.choice.format == Some(Format::Hc);
    let input = open_plain(path, if is_read_twice { Input::seekable } else { Ok })?;
    let (model, input) = model(&options.choice, input)?;
    Output::standard_for(&input)?.print(|out| view(&model, out))
}

fn open_plain(path: &Path, prepare: fn(Input) -> Result<Input>) -> Result<Input> {
    let input = prepare(Input::open(path)?)?.with_head()?;
    views::warn_if_compressed(&input);
    Ok(input)
}

/// For hc with no table, this is of the one that `kit huff table` would write, and reads twice.
fn model(choice: &Choice, mut input: Input) -> Result<(Model, Input)> {
    let format = named_format(choice).unwrap_or(Format::Zap);
    let codec = if format == Format::Hc && choice.table.is_none() {
        let ties = choice.ties.map_or(codecs::Ties::Fifo, Into::into);
        let (table, _) = ascii_table(&mut input, ties)?;
        input.restart()?;
        Huffman::new(HuffmanFormat::Hc(table))
    } else {
        codec(choice, format)?
    };
    Ok((count(&codec, &mut input)?, input))
}

/// A file whose bits are damaged is still shown, as that is how to find the damage. Then it fails.
fn with_contents(
    path: &Path,
    choice: &Choice,
    show: impl FnOnce(&Contents, &str, &mut Output) -> Result<()>,
) -> Result<()> {
    let mut input = Input::open(path)?.with_head()?;
    let codec = codec(choice, format_to_read(choice, &input)?)?;
    let (file, mut output) = (read_whole(&mut input)?, Output::standard_for(&input)?);
    let contents = Contents::read(&codec, &file).map_err(|error| blame(error, &input, &output))?;
    show(&contents, input.name(), &mut output)?;
    match &contents.outcome {
        Ok(report) => message::warn_all(input.name(), &report.warnings),
        Err(error) if views::bits::is_about_bits(error) => {
            bail!("{}: {error}; {}", input.name(), views::bits::where_it_stops(&contents))
        }
        Err(error) => bail!("{}: {error}", input.name()),
    }
    Ok(())
}

fn read_whole(input: &mut Input) -> Result<Vec<u8>> {
    read_up_to(input, LARGEST_FILE)
        .map_err(|error| input.failure(&error))?
        .with_context(|| format!("{}: it is over 128 MiB, too large to take apart", input.name()))
}

fn tree_alone(preorder: Option<&OsStr>, table: Option<&Path>) -> Result<Model> {
    let Some(preorder) = preorder else {
        let path = table.ok_or_else(|| usage("give --tree or --table"))?;
        return Ok(Model::from_table(&load_table(path)?));
    };
    Model::from_preorder(preorder.as_encoded_bytes()).map_err(|error| match error {
        Error::Truncated { .. } => {
            anyhow!("--tree: it ends too soon: each I needs two subtrees, and each L a byte")
        }
        Error::Invalid { offset, .. } => anyhow!(
            "--tree: byte {offset} is out of place: a tree is I and two trees, or L and one byte"
        ),
        _ => anyhow!(error).context("--tree"),
    })
}
