//! Claims of huge sizes, endless input, and memory.

use crate::sandbox::*;

/// 64 MiB of address space, and ten seconds of processor time.
const CAPPED: &str = "ulimit -v 65536 -t 10";

#[test]
#[cfg(target_os = "linux")]
fn huge_claims_and_endless_headers_are_refused_at_once() {
    let here = Sandbox::new();
    for (input, command, words) in [
        (r"printf 'ZAP\377\377\377\377'", "huff decompress", "invalid tree length"),
        (r"printf 'ZAP\2\0\0\0La\377\377\377\377'", "huff decompress", "cut short"),
        ("printf '{97:99999999999999, 256:1}x'", "huff decompress", "decoded"),
        ("printf '{97:9999999999999999999, 256:1}'", "huff decompress", "invalid count"),
        ("printf '{97:1, '; yes ' '", "huff decompress", "invalid header length"),
        (r"printf '\37\36\377\377\377\377\377'", "huff decompress", "invalid tree depth"),
        (r"printf '\37\36\377\377\377\377\2\377\377'", "huff decompress", "invalid leaf count"),
        (r"printf '\37\235\237'", "lzw decompress", "invalid code width"),
        (r"yes 1 | tr -d '\n'", "lzw decompress", "token 1"),
        ("cat /dev/zero", "lzw decompress", "token 1"),
        (
            r"printf '\211KIT\1\3\377\377\377\377\377\377\377\377xxxx'",
            "decompress -o",
            "claims a size",
        ),
        ("yes ''", "huff decompress /dev/null out --table", "too large"),
    ] {
        let files = match command {
            "decompress -o" => "out",
            _ if command.ends_with("--table") => "-",
            _ => "- out",
        };
        here.says(
            &format!("{CAPPED}; ({input}) | kit {command} {files} -T1; exit ${{PIPESTATUS[1]}}"),
            1,
            words,
        );
        assert_eq!(here.names(), "");
    }
}

#[test]
fn max_output_stops_every_format_at_the_very_byte() {
    let here = Sandbox::new().with("in", text(300_000));
    here.ok("kit huff table in; kit compress in");
    let huffman =
        ["zap", "huf --ties fifo", "pack", "hc --table in.hi"].map(|format| ("huff", format));
    for (codec, format) in
        huffman.into_iter().chain(["codes", "Z", "gif", "tiff", "pdf"].map(|f| ("lzw", f)))
    {
        here.ok(&format!("kit {codec} compress in packed --format {format}"));
        let limited = |size| {
            format!("kit {codec} decompress packed out --format {format} --max-output {size}")
        };
        here.says(
            &limited(299_999),
            1,
            "packed: the output is larger than the limit of 299999 bytes",
        );
        here.ok(&format!("test ! -e out; {}; rm out", limited(300_000)));
    }
    here.says("kit test in.kit --max-output 292K", 1, "raise --max-output");
    here.ok("kit test in.kit --max-output 293K");
}

#[test]
#[cfg(target_os = "linux")]
fn a_gigabyte_of_zeros_goes_through_z_in_little_memory() {
    let script = "ulimit -v 65536; head -c 1000000000 /dev/zero | kit compress --format Z -T1 | kit -d -T1 | wc -c";
    assert_eq!(Sandbox::new().ok(script), "1000000000\n");
}

#[test]
#[cfg(target_os = "linux")]
fn a_result_too_large_for_zap_or_pack_is_refused_before_writing() {
    let here = Sandbox::new();
    here.ok("truncate -s 4G sparse");
    here.says("kit huff zap sparse out", 1, "use the .kit format");
    here.says("kit huff compress sparse out.z", 1, "use the .kit format");
    assert_eq!(here.names(), "sparse");
}

#[test]
#[cfg(target_os = "linux")]
fn a_limit_on_memory_means_fewer_threads() {
    let here = Sandbox::new();
    here.ok("seq 8000000 > b; ulimit -v 1000000; kit compress -T16 b -o out");
    here.ok("head -c 70000000 /dev/zero > b");
    for limit in ["-v 300000", "-d 100000"] {
        here.ok(&format!("ulimit {limit}; kit -c -T16 --format Z b | kit -d -T16 | cmp - b"));
    }
    assert_eq!(here.names(), "b out");
}

#[test]
fn a_large_huf_file_is_read_again_rather_than_copied() {
    // Equal counts leave the tie rule to be found by trial.
    let here = Sandbox::new().with("even", Vec::from_iter((0..10 << 20).map(|n: u32| n as u8)));
    here.ok("kit huff compress even even.huf --ties heap; export TMPDIR=/nowhere; kit test -q even.huf; kit -qt < even.huf");
    here.says("cat even.huf | TMPDIR=/nowhere kit test", 1, "set TMPDIR");
}

#[test]
#[ignore = "needs GNU time"]
fn memory_stays_under_64_mib_on_two_threads() {
    let here = Sandbox::new().with("part", [varied(), noise(8 << 20)].concat());
    for (there, back) in [
        ("compress", "-d"),
        ("compress --format Z", "-d"),
        ("compress --format pack", "-d"),
        ("huff compress - - --format huf --ties heap", "-d -q"),
    ] {
        let kit = "/usr/bin/time -a -o peaks -f %M kit";
        here.ok(&format!("for i in $(seq 12); do cat part; done | {kit} {there} -T2 | {kit} {back} -T2 > /dev/null"));
    }
    let peaks = here.ok("cat peaks");
    assert_eq!(
        peaks.lines().filter(|kibibytes| kibibytes.parse::<u32>().unwrap() < 64 << 10).count(),
        8,
        "{peaks}"
    );
}

#[test]
#[ignore = "needs GNU time"]
fn check_needs_at_most_eight_times_the_two_files() {
    const SIZE: usize = 2 << 20;
    let lines: Vec<u8> = noise(SIZE).into_iter().map(|byte| byte | 8).collect();
    let here = Sandbox::new().with("in", lines).with("empty", "");
    here.ok("head -c -9 in > out; kit lzw compress out codes --format codes; kit huff zap out zap");
    let peak = |files: &str, status: u8| {
        let script = format!(
            "/usr/bin/time -qo peak -f %M kit check {files} > report || test $? = {status}"
        );
        1024 * here.ok(&format!("{script}; cat peak")).trim().parse::<usize>().unwrap()
    };
    let at_rest = peak("empty empty", 0);
    for (file, format) in [("empty", "codes"), ("codes", "codes"), ("out", "plain"), ("zap", "zap")]
    {
        let used = peak(&format!("in {file} --format {format}"), 1) - at_rest;
        assert!(used <= 8 * (SIZE + here.read(file).len()), "{file}: {used} bytes");
    }
}
