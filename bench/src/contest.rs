//! Timing kit and its peers in turns.

use std::fmt;
use std::time::Instant;

use anyhow::Result;

/// A call that is quicker than this is repeated within its turn, so that the clock does not show.
const SHORTEST_TURN: f64 = 2e-4;

pub struct Sample {
    pub name: String,
    pub bytes: Vec<u8>,
}

/// A coder that is set up for one input.
pub trait Contestant {
    /// Sets up for one turn in each direction, off the clock.
    fn prepare(&mut self) -> Result<()> {
        Ok(())
    }

    fn encode(&mut self) -> Result<()>;
    fn decode(&mut self) -> Result<()>;
    /// Makes a round trip, fails unless it gives the input back, and returns the compressed size.
    fn verify(&mut self) -> Result<usize>;

    /// The plain bytes that one call codes.
    fn plain_len(&self, input: &[u8]) -> usize {
        input.len()
    }

    /// Whether `encode` is worth timing. If not, its speed is NaN.
    fn encodes(&self) -> bool {
        true
    }
}

pub type Entry = Box<dyn for<'a> Fn(&'a [u8]) -> Result<Box<dyn Contestant + 'a>>>;

pub struct Row {
    pub name: &'static str,
    pub peer_name: &'static str,
    pub kit: Entry,
    /// The fastest in each direction counts, and the size of the first.
    pub peers: Vec<Entry>,
}

/// kit's speed and size as multiples of the peer's.
pub struct Summary {
    pub name: &'static str,
    pub peer_name: &'static str,
    pub encode: f64,
    pub decode: f64,
    size: f64,
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, peer_name, encode, decode, size } = self;
        let encode = times(*encode);
        write!(
            f,
            "| {name} | {peer_name} | {encode} | {decode:.2}x | {:+.2}% |",
            100.0 * (size - 1.0)
        )
    }
}

#[derive(Clone, Copy)]
struct Score {
    /// In MB/s of plain bytes.
    encode: f64,
    decode: f64,
    size: usize,
}

impl Row {
    pub fn run(&self, samples: &[Sample], rounds: usize) -> Result<Summary> {
        println!("\n{}, against {}", self.name, self.peer_name);
        println!(
            "{:28}{:>24}{:>24}{:>31}",
            "", "encode MB/s: kit, peer", "decode MB/s: kit, peer", "bytes: kit, peer"
        );
        let mut scores = Vec::new();
        for sample in samples {
            let (kit, peer) = self.measure(&sample.bytes, rounds)?;
            let pair = |ours: f64, theirs: f64| match theirs.is_nan() {
                true => format!("{ours:9.0}{:15}", ""),
                false => format!("{ours:9.0}{theirs:7.0}{:>8}", times(ours / theirs)),
            };
            let speeds = pair(kit.encode, peer.encode) + &pair(kit.decode, peer.decode);
            let growth = 100.0 * (kit.size as f64 / peer.size as f64 - 1.0);
            println!("{:28}{speeds}{:12}{:10}{growth:+8.2}%", sample.name, kit.size, peer.size);
            scores.push((kit, peer));
        }
        let geometric_mean = |speed: fn(&Score) -> f64| {
            let logs = scores.iter().map(|(kit, peer)| (speed(kit) / speed(peer)).ln());
            (logs.sum::<f64>() / scores.len() as f64).exp()
        };
        let (encode, decode) = (geometric_mean(|s| s.encode), geometric_mean(|s| s.decode));
        let (ours, theirs) =
            scores.iter().fold((0, 0), |(a, b), (kit, peer)| (a + kit.size, b + peer.size));
        let size = ours as f64 / theirs as f64;
        println!(
            "{:28}{:>24}{decode:23.2}x{:+30.2}%",
            "geometric mean",
            times(encode),
            100.0 * (size - 1.0)
        );
        Ok(Summary { name: self.name, peer_name: self.peer_name, encode, decode, size })
    }

    fn measure(&self, input: &[u8], rounds: usize) -> Result<(Score, Score)> {
        let mut field = Vec::new();
        for entry in [&self.kit].into_iter().chain(&self.peers) {
            let mut contestant = entry(input)?;
            let size = contestant.verify()?;
            field.push((contestant, Score { encode: f64::NAN, decode: f64::NAN, size }));
        }
        for _ in 0..rounds {
            field.iter_mut().try_for_each(|(contestant, _)| contestant.prepare())?;
            for (contestant, score) in field.iter_mut().filter(|(it, _)| it.encodes()) {
                let megabytes = contestant.plain_len(input) as f64 / 1e6;
                score.encode = score.encode.max(megabytes / seconds(|| contestant.encode())?);
            }
            for (contestant, score) in &mut field {
                let megabytes = contestant.plain_len(input) as f64 / 1e6;
                score.decode = score.decode.max(megabytes / seconds(|| contestant.decode())?);
            }
        }
        let fastest = |a: Score, b: Score| Score {
            encode: a.encode.max(b.encode),
            decode: a.decode.max(b.decode),
            ..a
        };
        Ok((field[0].1, field[1..].iter().map(|(_, score)| *score).fold(field[1].1, fastest)))
    }
}

fn times(ratio: f64) -> String {
    if ratio.is_nan() { String::new() } else { format!("{ratio:.2}x") }
}

fn seconds(mut work: impl FnMut() -> Result<()>) -> Result<f64> {
    let (start, mut calls) = (Instant::now(), 0.0);
    loop {
        work()?;
        calls += 1.0;
        let elapsed = start.elapsed().as_secs_f64();
        if elapsed >= SHORTEST_TURN {
            return Ok(elapsed / calls);
        }
    }
}
