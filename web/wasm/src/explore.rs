//! What there is to choose from, and the steps of both algorithms.

use codecs::Ties;
use codecs::check::{Checker, Format as CheckedFormat};
use front::views::{LONGEST_TEXT, Stepping};
use front::{Choice, Course, Direction, Family, Format, Named, Result};
use serde_json::{Value, json};

use crate::Reply;
use crate::options::{Options, Request};

pub fn lists() -> Value {
    let algorithm = |format: Format| match format.family() {
        Family::Kit => "kit",
        Family::Huffman => "huffman",
        Family::Lzw => "lzw",
    };
    let courses = Course::ALL.iter().map(|&Course { id, university, title, format, ties }| {
        json!({
            "id": id, "university": university, "course": title, "algorithm": algorithm(format),
            "format": format.name(), "ties": ties.map(Named::name),
            "suffix": format.usual_suffix(), "needsTable": format == Format::Hc,
        })
    });
    let formats = Format::choices().into_iter().map(|Choice { value: format, name, help }| {
        json!({
            "name": name, "help": help, "algorithm": algorithm(format), "suffix": format.suffix(),
            "isDetectable": format.is_detectable(),
            "isCourse": CheckedFormat::from_name(name).is_some(),
        })
    });
    let ties = Ties::choices().into_iter().map(|it| json!({ "name": it.name, "help": it.help }));
    json!({
        "courses": courses.collect::<Value>(),
        "formats": formats.collect::<Value>(),
        "ties": ties.collect::<Value>(),
        "longestText": LONGEST_TEXT,
        "largestOriginal": Checker::MAX_ORIGINAL,
    })
}

pub fn steps(text: &[u8], options: Options) -> Result<Reply> {
    Ok(json!({ "data": stepping(options)?.data(text)? }).into())
}

pub fn tree_svg(text: &[u8], options: Options) -> Result<Reply> {
    Ok(json!({ "svg": stepping(options)?.tree_svg(text)? }).into())
}

fn stepping(mut options: Options) -> Result<Stepping> {
    let direction =
        if options.flag("decode")? { Direction::Decompress } else { Direction::Compress };
    let around = options.number("around")?;
    let Request { settings, format, .. } = options.into_request()?;
    let format = settings.named_format(format).unwrap_or(Course::ALL[0].format);
    Ok(Stepping { settings, format, direction, around })
}
