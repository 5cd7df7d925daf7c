//! A refusal names what the thing is, and what to do next.

use crate::sandbox::*;

#[test]
fn a_file_under_the_wrong_name_is_called_what_it_is() {
    let here = Sandbox::new().with_links(&["uncompress"]).with("a", text(900));
    here.ok("tar -cf p.tar a");
    for (contents, words) in [
        (&here.read("p.tar")[..], "this is a tar archive that is not compressed; use tar -xf"),
        (b"\x78\x9c\x4b\x04\0\0\x62\0\x62", "this looks like zlib data; use pigz -dz"),
        (b"\x1f\xa1\x4b\x04\0", "this is Quasijarus"),
        (b"\xfd7zXZ\0\0\x04", "this is xz data; use xz -d"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\r", "image/png"),
        (b"404\n", "this is plain text, perhaps from a failed download"),
        (b"Not Found\n", "this is plain text, perhaps from a failed download"),
        (b"<html><body>Log in", "this is a web page, perhaps from a failed download"),
    ] {
        std::fs::write(here.path("n.Z"), contents).unwrap();
        for command in [
            "kit decompress n.Z",
            "kit test n.Z",
            "kit lzw decompress n.Z out",
            "kit huff decompress n.Z out",
            "uncompress n.Z",
        ] {
            here.says(command, 1, words);
        }
    }
    assert_eq!(here.names(), "a n.Z p.tar");
}

#[test]
fn a_whole_file_is_not_taken_for_the_stream_inside_it() {
    for (contents, format, words) in [
        (&b"GIF89a\x01\0\x01\0"[..], "gif", "a whole GIF file"),
        (b"GIF89a\x01\0\x01\0", "gif --min-code-size 7 --size 4", "gif2rgb"),
        (b"II*\0\x08\0\0\0", "tiff", "a whole TIFF file"),
        (b"MM\0*\0\0\0\x08", "tiff", "tiffcp"),
        (b"%PDF-1.4\n", "pdf", "a whole PDF file; kit reads only a raw stream from one: use qpdf"),
    ] {
        let here = Sandbox::new().with("whole", contents);
        here.says(&format!("kit lzw decompress whole o --format {format}"), 1, words);
    }
}

#[test]
fn the_wrong_format_is_answered_with_the_right_one() {
    let here = Sandbox::new().with("a", text(900));
    here.ok("for s in huf zap z; do kit huff compress a a.$s; done; kit a -o b.Z; kit a; kit lzw compress a codes");
    for (command, words) in [
        ("huff decompress a.huf - --format zap", "use kit huff decompress --format huf"),
        ("huff unzap a.z -", "use kit huff decompress --format pack"),
        ("huff decompress a.zap - --format huf", "use kit huff decompress --format zap"),
        ("lzw decompress b.Z - --format codes", "use kit lzw decompress --format Z"),
        ("lzw decompress b.Z - --format gif", "use kit lzw decompress --format Z"),
        ("lzw decompress codes - --format Z", "use kit lzw decompress --format codes"),
        ("lzw decompress a.kit -", "use kit decompress"),
    ] {
        here.says(&format!("kit {command}"), 1, words);
    }
}

#[test]
fn a_file_that_is_not_compressed_is_called_that() {
    let weights = [&b"\x10\0\0\0\0\0\0\0{\"weight\": {}}  "[..], &noise(900)].concat();
    let here = Sandbox::new().with("model.safetensors", &weights).with("strip", weights);
    for command in ["info", "-l", "test", "cat"] {
        let ran = here.run(&format!("kit {command} model.safetensors"));
        assert!(
            ran.stderr.contains("it is not compressed") && !ran.stderr.contains("gif"),
            "{ran:?}"
        );
        here.says(&format!("kit {command} strip"), 1, "gif, tiff and pdf data must be named");
    }
}

#[test]
fn a_cut_file_is_to_be_downloaded_again() {
    let here = Sandbox::new().with("a", noise(3 << 20)).with("b", text(9000));
    here.ok("kit a; head -c 999 a.kit > cut.kit; head -c 3000000 a.kit > most.kit");
    for command in ["-l", "-d", "test", "info", "info --quick", "cat --length 9"] {
        let ran = here.run(&format!("kit {command} cut.kit"));
        let words =
            "kit: cut.kit: it is cut short: the data ends at byte 999; download or copy it again\n";
        assert_eq!((ran.status, ran.stderr.as_str()), (1, words), "{command}");
    }
    here.says("kit -d most.kit", 1, "again; if there is no other copy, kit decompress --salvage");
    here.says("kit b --format pack -c | head -c 999 | kit test", 1, "download or copy it again");
}
