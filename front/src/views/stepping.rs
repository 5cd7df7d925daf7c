//! The steps of a text as data, for a front end that draws them with `page/stepper.js`.

use std::io::Cursor;

use codecs::inspect::Model;
use serde_json::Value;

use super::huffman::{HuffmanRequest, HuffmanView};
use super::lzw::{LzwRequest, LzwView};
use super::page::{self, LONGEST_TEXT};
use super::tree::Drawing;
use crate::{Direction, Family, Format, Result, Sample, Settings};

/// How many steps of a long text are shown on each side of the chosen one.
const CONTEXT_STEPS: u64 = 50;

pub struct Stepping {
    pub settings: Settings,
    pub format: Format,
    /// The decoder is shown at work on what the encoder writes for the text.
    pub direction: Direction,
    /// The step to show, with its neighbours, if the text is over [`LONGEST_TEXT`]. Steps count
    /// from 1, as in `kit check`. Without this, such a text is an error.
    pub around: Option<u64>,
}

impl Stepping {
    /// `text` is the plain text, in both directions.
    pub fn data(&self, text: &[u8]) -> Result<Value> {
        let around = self.around.filter(|_| text.len() as u64 > LONGEST_TEXT);
        match self.format.family() {
            Family::Lzw => self.lzw(text, around),
            _ => self.huffman(text, around),
        }
    }

    /// The picture that `kit huff tree --svg` draws.
    pub fn tree_svg(&self, text: &[u8]) -> Result<String> {
        let (request, mut svg) =
            (self.huffman_request(HuffmanView::Tree(Drawing::Svg)), Vec::new());
        request.show("", Sample::new(text, None), Cursor::new(text), &mut svg, &mut Vec::new())?;
        Ok(String::from_utf8_lossy(&svg).into_owned())
    }

    fn huffman_request(&self, view: HuffmanView) -> HuffmanRequest {
        let (settings, format) = (self.settings.clone(), Some(self.format));
        HuffmanRequest { view, settings, format, decode: false }
    }

    fn huffman(&self, text: &[u8], around: Option<u64>) -> Result<Value> {
        let request = self.huffman_request(HuffmanView::Page);
        let shown = match around {
            Some(step) => {
                let (offset, len) =
                    (step.saturating_sub(1).min(text.len() as u64), text.len() as u64);
                let end = len.min(offset + CONTEXT_STEPS + 1);
                offset.saturating_sub(CONTEXT_STEPS) as usize..end as usize
            }
            None if text.len() as u64 > LONGEST_TEXT => return Err(request.too_long_for_page()),
            None => 0..text.len(),
        };
        let codec = request.encoder(Cursor::new(text))?;
        let model = Model::new(&codec, text).map_err(|error| self.settings.explain(error))?;
        page::huffman::of_text(&model, self.direction, text, shown)
    }

    fn lzw(&self, text: &[u8], around: Option<u64>) -> Result<Value> {
        let mut codes = Vec::new();
        let input = if self.direction == Direction::Decompress {
            let coder = self.settings.coder(self.format)?;
            let compressed = coder.codec().compress(&mut &text[..], &mut codes);
            compressed.map_err(|error| self.settings.explain(error))?;
            &codes
        } else {
            text
        };
        let with_context = |steps: u64| {
            let request = LzwRequest {
                view: LzwView::Page,
                settings: self.settings.clone(),
                format: Some(self.format),
                direction: self.direction,
                from: around.map(|step| step.saturating_sub(steps).max(1)),
                to: around.map(|step| step.saturating_add(steps)),
                shows_offsets: false,
                shows_characters: true,
            };
            request.page_data(input)
        };
        // The steps of a repetitive text are long, so fewer of them fit.
        with_context(CONTEXT_STEPS).or_else(|_| with_context(1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::FrontEnd;

    fn data(
        format: Format,
        direction: Direction,
        around: Option<u64>,
        text: &[u8],
    ) -> Result<Value> {
        let settings = Settings::new(FrontEnd::Command);
        Stepping { settings, format, direction, around }.data(text)
    }

    /// The text that the steps are of.
    fn spelled(data: &Value) -> String {
        let label = |item: &Value| match item.as_u64() {
            Some(leaf) => data["nodes"][leaf as usize]["leaf"]["label"].clone(),
            None => item.clone(),
        };
        let labels = data["text"].as_array().unwrap().iter().map(label);
        labels.map(|label| label.as_str().unwrap().replace("EOF", "")).collect()
    }

    #[test]
    fn every_course_format_steps_in_both_directions() {
        let huffman = Format::ALL.iter().copied().filter(|it| it.family() == Family::Huffman);
        for format in huffman.chain([Format::Codes, Format::Algs4Lzw]) {
            for direction in [Direction::Compress, Direction::Decompress] {
                for text in ["", "a", "aaa", "ab ab cab"] {
                    let data = data(format, direction, None, text.as_bytes());
                    let data = data.unwrap_or_else(|it| panic!("{format:?}, {text:?}: {it}"));
                    assert_eq!(spelled(&data), text.replace(' ', "␣"), "{format:?}");
                }
            }
        }
    }

    #[test]
    fn a_long_text_is_shown_only_around_a_step() {
        let text = [b'a'; 20_000];
        for (format, first) in [(Format::Zap, 100), (Format::Codes, 149)] {
            for direction in [Direction::Compress, Direction::Decompress] {
                assert!(data(format, direction, None, &text).is_err());
                let part = data(format, direction, Some(150), &text).unwrap();
                assert_eq!((&part["first"], &part["is_part"]), (&first.into(), &true.into()));
            }
        }
    }
}
