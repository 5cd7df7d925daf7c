//! From an input to any view of Huffman coding: of plain data, of a compressed file, or of a tree
//! alone.

use std::io::{self, BufWriter, Read, Seek, Write};

use codecs::inspect::{Contents, Model, Symbol};
use codecs::{CodeTable, Huffman, HuffmanFormat, Ties};

use super::page::{self, LONGEST_TEXT};
use super::tree::{self, Drawing};
use super::{LARGEST_FILE, Style, bits, looks_compressed, read_up_to, steps, tables};
use crate::{
    AnyCodec, Coder, Concern, Direction, Format, Named, Notice, Problem, Result, Sample, Settings,
};

#[derive(Clone, Copy)]
pub enum HuffmanView {
    Frequencies(Style),
    Codes(Style),
    Tree(Drawing),
    Bits(Style),
    Steps(Style),
    /// The web page that steps through the merging and then the coding, or through the decoding.
    Page,
}

pub struct HuffmanRequest {
    pub view: HuffmanView,
    pub settings: Settings,
    pub format: Option<Format>,
    /// The input is compressed, and the view is of what it holds.
    pub decode: bool,
}

impl HuffmanRequest {
    /// Whether [`HuffmanRequest::show`] will rewind its input.
    pub fn reads_twice(&self) -> bool {
        !self.decode && (matches!(self.view, HuffmanView::Bits(_)) || self.builds_table())
    }

    /// Writes the view of `input`, which starts with `sample`. A page shows `name` in its title.
    ///
    /// A file whose bits are damaged is shown before this fails, as that is how to find the damage.
    pub fn show(
        &self,
        name: &str,
        sample: Sample,
        mut input: impl Read + Seek,
        out: &mut dyn Write,
        notices: &mut Vec<Notice>,
    ) -> Result<()> {
        let (format, front_end) =
            (self.settings.named_format(self.format), self.settings.front_end);
        if matches!(self.view, HuffmanView::Steps(_))
            && matches!(format, Some(Format::Hc | Format::Pack))
        {
            return Err(Problem::usage(
                "steps does not go with hc or pack, whose trees are not built by merging",
            ));
        } else if self.decode {
            let format = format.map_or_else(|| sample.huffman_format(front_end), Ok)?;
            return self.show_contents(
                &self.settings.coder(format)?,
                name,
                sample,
                input,
                out,
                notices,
            );
        }
        notices.extend(looks_compressed(sample, front_end));
        let codec = self.encoder(&mut input)?;
        let count = |input: &mut dyn Read| {
            Model::new(&codec, input).map_err(|it| self.settings.explain(it))
        };
        match self.view {
            HuffmanView::Page => {
                let text = read_up_to(input, LONGEST_TEXT).map_err(Problem::reading)?;
                let text = text.ok_or_else(|| self.too_long_for_page())?;
                let model = count(&mut &text[..])?;
                let data =
                    page::huffman::of_text(&model, Direction::Compress, &text, 0..text.len())?;
                buffered(out, |out| page::write(name, data, out))
            }
            HuffmanView::Bits(style) => {
                let model = count(&mut input)?;
                input.rewind().map_err(Problem::reading)?;
                bits::print(&model, input, style, out)
            }
            _ => self.show_model(&count(&mut input)?, out),
        }
    }

    /// Writes the view of a tree that comes with no data, and so has no counts.
    pub fn show_tree(&self, model: &Model, out: &mut dyn Write) -> Result<()> {
        if self.decode
            || self.settings.ties.is_some()
            || self.format.is_some_and(|it| it != Format::Hc)
        {
            let text = "{decode!}, {ties} and {format} need a file to show";
            return Err(Problem::usage(self.settings.front_end.spell(text)));
        }
        self.show_model(model, out)
    }

    /// The codec whose tree is shown for the plain data in `input`.
    pub(super) fn encoder(&self, mut input: impl Read + Seek) -> Result<Huffman> {
        if self.builds_table() {
            let (table, _) = ascii_table(&mut input, self.settings.ties)?;
            input.rewind().map_err(Problem::reading)?;
            return Ok(Huffman::new(HuffmanFormat::Hc(table)));
        }
        let format = self.settings.named_format(self.format).unwrap_or(Format::Zap);
        huffman_of(&self.settings.coder(format)?).cloned()
    }

    /// With the hc format and no table, the view uses the table that [`ascii_table`] builds.
    fn builds_table(&self) -> bool {
        self.format == Some(Format::Hc) && self.settings.table.is_none()
    }

    fn show_contents(
        &self,
        coder: &Coder,
        name: &str,
        sample: Sample,
        input: impl Read,
        out: &mut dyn Write,
        notices: &mut Vec<Notice>,
    ) -> Result<()> {
        let file = super::read_whole(input)?;
        let contents = Contents::read(huffman_of(coder)?, &file);
        let contents = contents.map_err(|error| coder.explain(error, sample))?;
        match self.view {
            HuffmanView::Bits(style) => {
                buffered(out, |out| bits::print_stored(&contents, style, out))
            }
            HuffmanView::Page => {
                let data =
                    page::huffman::of_file(&contents).ok_or_else(|| self.too_long_for_page())?;
                buffered(out, |out| page::write(name, data, out))
            }
            _ => self.show_model(&contents.model, out),
        }?;
        match &contents.outcome {
            Ok(report) => notices.extend(coder.notices(report)),
            Err(error) if bits::is_about_bits(error) => {
                return Err(Problem::data(error).advising(bits::where_it_stops(&contents)));
            }
            Err(error) => return Err(Problem::data(error)),
        }
        Ok(())
    }

    /// Writes a view that needs no text.
    fn show_model(&self, model: &Model, out: &mut dyn Write) -> Result<()> {
        match self.view {
            HuffmanView::Frequencies(style) => {
                buffered(out, |out| tables::frequencies(model, style, out))
            }
            HuffmanView::Codes(style) => buffered(out, |out| tables::codes(model, style, out)),
            HuffmanView::Tree(drawing) => buffered(out, |out| tree::draw(model, drawing, out)),
            HuffmanView::Steps(style) => {
                let advice = self
                    .settings
                    .front_end
                    .command_or("use kit huff tree", "show the tree instead");
                let why = "it holds a tree, not the counts that built it";
                let merges = model.merges().ok_or_else(|| Problem::data(why).advising(advice))?;
                buffered(out, |out| steps::print(model, &merges, style, out))
            }
            HuffmanView::Bits(_) | HuffmanView::Page => {
                Err(Problem::usage("this view needs a file or a text, not only a tree"))
            }
        }
    }

    pub(super) fn too_long_for_page(&self) -> Problem {
        let advice = self.settings.front_end.command_or(
            "give a short one with --text, or cut it: head -c 200 FILE | kit huff steps - --html",
            "give a shorter one",
        );
        Problem::data(format!("a page can show at most {LONGEST_TEXT} bytes of text; {advice}"))
    }
}

/// A `.hi` table for the ASCII bytes of `input`, with a warning if it has other bytes too.
pub fn ascii_table(input: impl Read, ties: Option<Ties>) -> Result<(CodeTable, Option<Notice>)> {
    let model = Model::new(&Huffman::new(HuffmanFormat::Zap), input)?;
    let counts = std::array::from_fn(|byte| model.count(Symbol::Byte(byte as u8)));
    let others: u64 = (128..=u8::MAX).map(|byte| model.count(Symbol::Byte(byte))).sum();
    let text = format!("{others} of its bytes are over 127, and get no code in a .hi table");
    let table = CodeTable::from_counts(&counts, ties.unwrap_or(Ties::Fifo));
    Ok((table, (others > 0).then(|| Concern::Fault.notice(text))))
}

/// Adds the bit at which decoding went wrong, if `problem` is about the bits of `file`.
pub fn locate_damage(problem: Problem, coder: &Coder, file: impl Read) -> Problem {
    let position = || {
        problem.cause.as_ref().filter(|error| bits::is_about_bits(error))?;
        let file = read_up_to(file, LARGEST_FILE).ok()??;
        Some(bits::where_it_stops(&Contents::read(huffman_of(coder).ok()?, &file).ok()?))
    };
    match position() {
        Some(position) => problem.advising(position),
        None => problem,
    }
}

/// Fails unless `coder` is for a Huffman format.
pub fn huffman_of(coder: &Coder) -> Result<&Huffman> {
    match &coder.engine {
        AnyCodec::Huffman(huffman) => Ok(huffman),
        _ => Err(Problem::usage(format!("{} is not a Huffman format", coder.format.name()))),
    }
}

fn buffered(
    out: &mut dyn Write,
    print: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let mut out = BufWriter::new(out);
    print(&mut out).and_then(|()| out.flush()).map_err(Problem::writing)
}
