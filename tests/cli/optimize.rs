//! `kit optimize` and `kit lzw optimize`, and what other programs make of their GIFs.

use codecs::{Codec, Lzw, LzwFormat, MinCodeSize};

use crate::sandbox::*;

const SIDE: u16 = 240;
const PIXELS: usize = SIDE as usize * SIDE as usize;
const FRAMES: usize = 6;
const INTERLACED: u8 = 0x40;

/// Noise gets many CLEARs, a texture gains from a full table, and flat areas have long strings.
fn animation() -> Vec<u8> {
    let few = |colours: u8| noise(PIXELS).into_iter().map(|byte| byte % colours).collect();
    let flat = noise(PIXELS)
        .into_iter()
        .flat_map(|byte| vec![byte % 8; usize::from(byte / 8)])
        .take(PIXELS);
    let mixed = [noise(PIXELS / 2), text(PIXELS / 2)].concat();
    let frames: [(Vec<u8>, u8, u8); FRAMES] = [
        (noise(PIXELS), 8, 0),
        (few(16), 4, INTERLACED),
        (few(4), 2, 0),
        (flat.collect(), 3, 0),
        (text(PIXELS), 7, 0),
        (mixed, 8, INTERLACED),
    ];
    let size = SIDE.to_le_bytes().repeat(2);
    let colours =
        Vec::from_iter((0..=255u8).flat_map(|index| [index, index.wrapping_mul(37), !index]));
    let mut file = [b"GIF89a", &size[..], b"\xf7\0\0", &colours].concat();
    for (pixels, bits, flags) in frames {
        // Colour 1 is transparent.
        file.extend([&b"!\xf9\x04\x05\x0a\0\x01\0,\0\0\0\0"[..], &size, &[flags, bits]].concat());
        let lzw = Lzw::new(LzwFormat::Gif(MinCodeSize::new(bits).unwrap()));
        for block in lzw.compress_to_vec(&pixels).unwrap().chunks(255) {
            file.push(block.len() as u8);
            file.extend(block);
        }
        file.push(0);
    }
    [&file[..], b"!\xfe\x03end\0;"].concat()
}

/// With `in.gif`, and `out.gif` in which every frame has another stream.
fn optimized() -> Sandbox {
    optimized_with("")
}

fn optimized_with(flags: &str) -> Sandbox {
    let here = Sandbox::new().with("in.gif", animation());
    here.says(
        &format!("kit lzw optimize -v {flags} in.gif out.gif"),
        0,
        &format!("replaced: {FRAMES} of {FRAMES}"),
    );
    here
}

#[test]
fn threads_and_pipes_change_nothing() {
    let here = optimized();
    assert!(here.read("out.gif").len() < here.read("in.gif").len());
    here.ok("for n in 1 5; do cat in.gif | kit lzw optimize -T$n - - | cmp - out.gif; done");
}

#[test]
fn a_file_is_replaced_in_place_only_if_it_shrinks() {
    let here = optimized();
    here.ok(
        "chmod 640 in.gif; ln -s in.gif link; kit lzw optimize link ./in.gif; cmp in.gif out.gif",
    );
    assert_eq!(here.ok("stat -c '%a %F' in.gif; readlink link"), "640 regular file\nin.gif\n");
    let before = here.ok("touch -d 2001-01-01 in.gif; stat -c '%i %Y' in.gif");
    assert_eq!(here.ok("kit lzw optimize in.gif in.gif; stat -c '%i %Y' in.gif"), before);
    here.says("kit lzw optimize in.gif - >> in.gif", 1, "standard output is this same file");
    assert_eq!(here.names(), "in.gif link out.gif");
}

/// One frame of four random greys, whose stream is `stream`. A full table suits it to the end.
fn four_greys(stream: &[u8]) -> Vec<u8> {
    let size = SIDE.to_le_bytes().repeat(2);
    let head = [b"GIF89a", &size[..], b"\x81\0\0...UUUaaazzz,\0\0\0\0", &size, b"\0\x02"].concat();
    let blocks = stream.chunks(255).flat_map(|block| [&[block.len() as u8], block].concat());
    head.into_iter().chain(blocks).chain(*b"\0;").collect()
}

/// With `plain.gif`, and `best.gif` and `deferred.gif` whose streams `kit lzw compress --best` wrote.
fn with_greys() -> Sandbox {
    let pixels = Vec::from_iter(noise(PIXELS).iter().map(|byte| byte % 4));
    let mut here = Sandbox::new().with("pixels", pixels);
    for (name, flags) in [("plain", ""), ("best", "--best"), ("deferred", "--best --defer-clears")]
    {
        here.ok(&format!("kit lzw compress pixels raw --format gif --min-code-size 2 {flags}"));
        let file = four_greys(&here.read("raw"));
        here = here.with(&format!("{name}.gif"), file);
    }
    here
}

#[test]
fn clears_are_deferred_only_on_request() {
    let here = with_greys();
    assert!(here.read("deferred.gif").len() < here.read("best.gif").len());
    here.ok("kit lzw optimize plain.gif - | cmp - best.gif");
    here.ok("kit lzw optimize --defer-clears plain.gif - | cmp - deferred.gif");
    here.ok("kit optimize - < plain.gif | cmp - best.gif");
    here.ok("kit optimize --defer-clears plain.gif; cmp plain.gif deferred.gif");
    here.says("kit lzw compress pixels raw --format gif --defer-clears", 2, "--best");
}

#[test]
fn in_place_keeps_each_picture_and_its_mode_and_carries_on_past_a_failure() {
    let here = with_greys().with("a.gif", animation()).with("b.gif", "not a picture");
    here.ok("kit lzw optimize a.gif expected; chmod 604 plain.gif; mkdir folder; mkfifo fifo");
    let names = here.names();
    let ran = here.run("kit optimize a.gif b.gif missing folder fifo plain.gif");
    assert_eq!((ran.status, ran.stderr.lines().count()), (1, 4), "{}", ran.stderr);
    here.ok("cmp a.gif expected; cmp plain.gif best.gif");
    assert_eq!(here.ok("stat -c %a plain.gif; cat b.gif"), "604\nnot a picture");
    assert_eq!(here.names(), names);
    let identity = "stat -c '%i %s' deferred.gif";
    assert_eq!(here.ok(identity), here.ok(&format!("kit optimize deferred.gif; {identity}")));
}

#[test]
#[ignore = "needs script"]
fn at_a_terminal_another_picture_is_replaced_only_with_force() {
    let here = with_greys().with("notes", "old").with("old.png", b"\x89PNG\r\n\x1a\n");
    let typed = |line: &str| here.run(&format!("script -qec '{line}' /dev/null"));
    here.ok("kit --format Z notes");
    for other in ["deferred.gif", "old.png", "notes.Z"] {
        let before = here.read(other);
        let ran = typed(&format!("kit lzw optimize plain.gif {other}"));
        assert!(ran.status == 1 && ran.stdout.contains("use -f"), "{}", ran.stdout);
        assert_eq!(here.read(other), before);
    }
    assert_eq!(typed("kit optimize - < plain.gif").status, 1);
    for (flags, out) in [("-f", "deferred.gif"), ("", "new.gif"), ("", "notes"), ("", "plain.gif")]
    {
        assert_eq!(typed(&format!("kit lzw optimize {flags} plain.gif {out}")).status, 0);
        assert!(here.read(out) == here.read("best.gif"));
    }
    here.ok("kit lzw optimize -q plain.gif old.png < /dev/null; cmp old.png best.gif");
}

#[test]
fn a_nine_bit_file_whose_codes_stay_at_nine_bits_is_still_read_that_way() {
    // Eight 9-bit codes for `a`. Encoded again, 40,000 of them would fill the table.
    let eight = (0..8).fold(0u128, |bits, _| bits << 9 | u128::from(b'a')).to_le_bytes();
    let here =
        Sandbox::new().with("a.Z", [&b"\x1f\x9d\x89"[..], &eight[..9].repeat(5000)].concat());
    here.ok("kit optimize --strict a.Z");
    assert!(here.ok("kit cat --strict --nine-bits stay a.Z") == "a".repeat(40_000));
}

/// Prints the pixels that stb_image finds in the file that it is given.
const STB_VIEWER: &str = r#"
#define STB_IMAGE_IMPLEMENTATION
#define STBI_ONLY_GIF
#include <stb/stb_image.h>
int main(int count, char **words) {
    int width, height, channels;
    unsigned char *pixels = stbi_load(words[1], &width, &height, &channels, 1);
    if (!pixels) return fputs(stbi_failure_reason(), stderr), 1;
    return !fwrite(pixels, width, height, stdout);
}"#;

#[test]
#[ignore = "needs libstb-dev"]
fn stb_image_still_opens_what_it_opened() {
    let here = with_greys().with("view.c", STB_VIEWER);
    here.ok("cc view.c -o view -lm; ./view plain.gif > before; ./view best.gif | cmp - before");
    assert_eq!(here.read("before").len(), PIXELS);
    here.ok("kit optimize plain.gif; ./view plain.gif | cmp - before");
    here.says("./view deferred.gif", 1, "too many codes");
}

#[test]
fn a_failure_leaves_the_file_as_it_was() {
    let cut = &animation()[..100_000];
    let here = Sandbox::new().with("cut.gif", cut);
    here.says("kit lzw optimize cut.gif cut.gif --strict", 1, "cut.gif: the GIF is cut short");
    here.says("kit lzw optimize cut.gif cut.gif --max-output 50K", 1, "raise --max-output");
    assert!(here.read("cut.gif") == cut && here.names() == "cut.gif");
    here.says("kit lzw optimize cut.gif cut.gif", 0, "the GIF is cut short");
    assert!(here.read("cut.gif").len() < cut.len());
}

#[test]
fn joined_z_files_are_refused_even_where_they_decode() {
    let here = Sandbox::new().with("a", noise(100_000)).with("b", text(1000));
    here.ok("for f in a b; do kit lzw compress $f - --format Z; done > ab.Z");
    here.says("kit lzw optimize ab.Z out.Z", 1, "ab.Z: another .Z header starts at byte");
    assert_eq!(here.names(), "a ab.Z b");
}

#[test]
fn a_refusal_says_what_to_use() {
    let here = Sandbox::new().with("a.tif", b"II*\0\x08\0\0\0").with("a.pdf", "%PDF-1.4\n");
    for (name, kind) in [("a.tif", "TIFF"), ("a.pdf", "PDF")] {
        for words in [&format!("{name}: this is a whole {kind}"), "weezl shims", "Python package"] {
            here.says(&format!("kit lzw optimize {name} out"), 1, words);
        }
    }
    here.says("echo words | kit lzw optimize - out", 1, "this is neither");
    here.says("kit lzw optimize - out < /dev/null", 1, "this is neither");
    assert_eq!(here.names(), "a.pdf a.tif");
}

#[test]
#[ignore = "needs giflib"]
fn giflib_sees_the_same_frames() {
    let here = optimized_with("--defer-clears");
    here.ok("giftext -r in.gif > before; giftext -r out.gif | cmp - before");
    assert_eq!(here.read("before").len(), FRAMES * PIXELS);
}

#[test]
#[ignore = "needs gifsicle"]
fn gifdiff_sees_the_same_frames() {
    optimized().ok("gifdiff in.gif out.gif");
    optimized_with("--defer-clears").ok("gifdiff in.gif out.gif");
}

/// Writes down a digest of each frame. The page is read once it has loaded, which an open frame
/// holds back until then.
const VIEWER: &str = r#"<body><p></p><iframe></iframe><script>
const held = frames[0].document.open();
async function digests(base64) {
  const data = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const decoder = new ImageDecoder({ data, type: "image/gif" });
  await Promise.all([decoder.tracks.ready, decoder.completed]);
  const found = [];
  for (let frameIndex = 0; frameIndex < decoder.tracks.selectedTrack.frameCount; frameIndex++) {
    const { image } = await decoder.decode({ frameIndex });
    const pixels = new Uint8Array(image.allocationSize());
    await image.copyTo(pixels);
    found.push(new BigUint64Array(await crypto.subtle.digest("SHA-256", pixels))[0]);
  }
  return found.join(" ");
}
digests("GIF").catch(String).then((text) => {
  document.querySelector("p").textContent = `REPORT${text}REPORT`;
  held.close();
});
</script>"#;

#[test]
#[ignore = "needs chromium"]
fn chromium_sees_the_same_frames() {
    let here = optimized_with("--defer-clears");
    let [before, after] = ["in.gif", "out.gif"].map(|name| {
        let page = VIEWER.replace("GIF", &here.ok(&format!("base64 -w0 {name}")));
        here.report_of_page(&page, "800,600")
    });
    let digests =
        std::collections::BTreeSet::from_iter(before.split(' ').flat_map(str::parse::<u64>));
    assert_eq!(digests.len(), FRAMES, "{before}");
    assert_eq!(before, after);
}
