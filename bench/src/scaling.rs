//! How much of a second core's worth two threads get, on inputs large enough to tell.

use std::io::Write;
use std::path::Path;

use crate::contest::{Row, Sample};
use crate::process::{self, Program};

const LEN: usize = 200_000_000;

/// The peer is two one-thread processes at once, each with the whole input.
pub fn rows(kit: &Path) -> [Row; 2] {
    let row = |name, [two_threads, one_thread]: [&'static str; 2]| {
        let entry = |encode, decode, copies| {
            let [encode, decode] =
                [encode, decode].map(|args| Program::new(kit, args).copies(copies));
            process::entry(encode, decode, None)
        };
        Row {
            name,
            peer_name: "two -T1 processes",
            kit: entry(two_threads, "decompress -T2", 1),
            peers: vec![entry(one_thread, "decompress -T1", 2)],
        }
    };
    [
        row(".Z, 200 MB, -T2", ["compress --format Z -T2", "compress --format Z -T1"]),
        row(".kit, 200 MB, -T2", ["compress -T2", "compress -T1"]),
    ]
}

/// The given files over and over, and a log that LZW shrinks about ninefold.
pub fn samples(files: &[Sample]) -> [Sample; 2] {
    let mixed = files.iter().flat_map(|file| &file.bytes).copied().cycle().take(LEN).collect();
    [Sample { name: "mixed".into(), bytes: mixed }, Sample { name: "log".into(), bytes: log() }]
}

fn log() -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(1);
    let events = ["accepted a connection from", "sent the whole reply to", "timed out waiting for"];
    let mut log = Vec::with_capacity(LEN + 200);
    for line in 0.. {
        let (minute, second) = (line / 600 % 60, line / 10 % 60);
        let (worker, event) = (random.u8(..8), events[random.usize(..events.len())]);
        let (client, time) = (random.u16(..500), random.u16(..1000));
        _ = writeln!(
            log,
            "{minute:02}:{second:02} INFO worker {worker} {event} client {client} after {time} ms"
        );
        if log.len() >= LEN {
            break;
        }
    }
    log
}
