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
