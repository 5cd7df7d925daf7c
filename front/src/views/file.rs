//! The viewers of `kit huff menu` that show any file: as bits, as text, or beside another.

use std::io::{self, BufReader, Read, Write};

use super::escaped;

/// Shows each byte low bit first, as the course's viewer does. `.huf` writes its bits in that order.
pub fn bits(input: &mut dyn Read, out: &mut dyn Write) -> io::Result<()> {
    const PER_LINE: u64 = 8;
    let mut count = 0;
    for byte in BufReader::new(input).bytes() {
        let gap = if count == 0 {
            ""
        } else if count % PER_LINE == 0 {
            "\n"
        } else {
            " "
        };
        write!(out, "{gap}{:08b}", byte?.reverse_bits())?;
        count += 1;
    }
    writeln!(out, "\n{count} bytes, each shown low bit first.")
}

pub fn text(input: &mut dyn Read, out: &mut dyn Write) -> io::Result<()> {
    let (mut count, mut last) = (0u64, b'\n');
    for byte in BufReader::new(input).bytes() {
        (count, last) = (count + 1, byte?);
        match last {
            b'\n' | b'\t' => out.write_all(&[last])?,
            _ => out.write_all(escaped(&[last]).as_bytes())?,
        }
    }
    writeln!(out, "{}{count} bytes.", if last == b'\n' { "" } else { "\n" })
}

/// Shows the bytes around the first difference in two columns.
pub fn compare(files: [impl Read; 2], out: &mut dyn Write) -> io::Result<()> {
    const CONTEXT: usize = 3;
    let [mut first, mut second] = files.map(|file| BufReader::new(file).bytes());
    let mut next_pair = || io::Result::Ok([first.next().transpose()?, second.next().transpose()?]);
    let (mut rows, mut offset) = (std::collections::VecDeque::new(), 0u64);
    loop {
        let pair = next_pair()?;
        if pair == [None, None] {
            return writeln!(out, "The files match: {offset} bytes each.");
        }
        rows.push_back((offset, pair));
        if pair[0] != pair[1] {
            break;
        } else if rows.len() > CONTEXT {
            rows.pop_front();
        }
        offset += 1;
    }
    for later in offset + 1..=offset + CONTEXT as u64 {
        rows.push_back((later, next_pair()?));
    }
    writeln!(
        out,
        "The files first differ at byte {offset}.\n{:>8}  {:20}second",
        "offset", "first"
    )?;
    let cell = |byte: Option<u8>| {
        byte.map_or("(end)".into(), |byte| {
            format!("{byte:02x} {:08b} {}", byte.reverse_bits(), escaped(&[byte]))
        })
    };
    for (at, [ours, theirs]) in rows.into_iter().filter(|&(_, pair)| pair != [None, None]) {
        let mark = if at == offset { "<-" } else { "" };
        let line = format!("{at:8}  {:20}{:20}{mark}", cell(ours), cell(theirs));
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}
