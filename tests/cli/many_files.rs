//! Files that go to threads show just as they would one after another.

use crate::sandbox::*;

/// Forty files of unlike lengths, so that the threads finish them out of order.
fn folder() -> Sandbox {
    let here = Sandbox::new();
    here.ok(
        "mkdir d; for n in {10..49}; do seq $n $((n % 7 * 9000 + 99)) > d/$n; done; cp -r d plain",
    );
    here
}

#[test]
fn messages_and_output_keep_their_order() {
    let here = folder();
    here.ok("kit compress --format Z -r --rm -T3 d");
    here.ok("truncate -s 999 d/13.Z; printf '\\377\\377\\377' | dd of=d/31.Z bs=1 seek=40 conv=notrunc status=none");
    // Too much to be held back.
    here.ok("head -c 5000000 /dev/zero | kit compress --format Z > d/25.Z");
    let [one, three] = [1, 3].map(|threads| {
        here.run(&format!("kit cat -v -T{threads} d/[12]* absent.Z d/[34]* 2>&1 | cksum; exit $?"))
    });
    assert_eq!((one.status, &one), (1, &three));
    let [one, three] = [1, 3].map(|threads| here.run(&format!("kit test -rv -T{threads} d")));
    assert_eq!((one.stderr.lines().count(), &one), (40, &three));
}

#[test]
fn sources_go_only_when_their_outputs_are_whole() {
    let here = folder();
    here.ok("kit compress -r --rm -T3 d; test -z \"$(ls -A d | grep -v '.kit$')\"");
    here.ok("truncate -s -9 d/30.kit");
    here.says("kit decompress -r --rm -T3 d", 1, "30.kit");
    assert_eq!(here.run("diff -r plain d").stdout, "Only in plain: 30\nOnly in d: 30.kit\n");
}

#[test]
fn files_that_share_a_name_are_done_in_order() {
    let here = Sandbox::new();
    here.ok("seq 300000 | kit compress --format Z > a.Z; echo last | kit > a.kit");
    here.says("kit decompress -T3 a.Z ./a.kit", 1, "a: it exists already");
    here.ok("seq 300000 | cmp - a; kit decompress -f -T3 a.Z a.kit");
    assert_eq!(here.read("a"), b"last\n");
    here.ok("seq 300000 | kit > b.kit; kit b.kit -f; echo stale | kit > b.kit");
    here.ok("kit decompress -f --rm -T3 b.kit.kit b.kit; seq 300000 | cmp - b");
    assert_eq!(here.names(), "a a.Z a.kit b");
}

#[test]
fn the_compress_link_takes_a_folder_within_a_low_limit_on_open_files() {
    let here = folder().with_links(&["compress", "uncompress"]);
    let listed = here.ok("ulimit -n 40; compress -rv d 2>&1 | grep -o '[0-9]*[.]Z' | xargs");
    assert_eq!(listed, here.ok("echo {10..49}.Z"));
    here.ok("ulimit -n 40; uncompress -r d; diff -r plain d");
    here.ok(
        "for n in {1..9}; do mkdir d/x$n; cp plain/1? d/x$n; done; ulimit -n 64; kit -r --rm -T8 d",
    );
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs strace"]
fn every_output_is_synced_and_named_before_any_source_is_removed() {
    let here = folder();
    here.ok("strace -fqq -o trace -e trace=/^rename,/sync,/^unlink kit compress -r --rm -T2 d");
    let calls = here
        .ok("sed -nE 's/^[0-9 ]*(rename|[a-z]*sync[a-z]*|unlink).*/\\1/p' trace | uniq -c | xargs");
    assert_eq!(calls, "40 fsync 40 rename 1 fsync 40 unlink\n");
}

#[test]
fn a_folder_is_listed_only_once_earlier_work_in_it_is_done() {
    let here = Sandbox::new();
    here.ok("mkdir -p d/sub; for name in sub/{1..5} top; do seq 999 > d/$name; done");
    here.ok("kit compress -r --rm -T3 d/sub d");
    assert_eq!(here.ok("ls -A d/sub | xargs"), "1.kit 2.kit 3.kit 4.kit 5.kit\n");
}

#[test]
fn waiting_files_leave_room_among_few_descriptors() {
    for threads in [1, 2] {
        let here = folder();
        here.ok("for n in {10..49}; do mkdir -p d/$n.d/a/b/c; echo $n > d/$n.d/a/b/c/f; done");
        // The limit is high, but nearly all of it is in use before kit starts.
        let take = "ulimit -n 200; for n in {3..185}; do eval \"exec $n< /dev/null\"; done";
        here.ok(&format!("{take}; kit -r --rm -T{threads} d"));
        assert_eq!(here.ok("find d -type f | sed 's/.*[.]//' | uniq -c | xargs"), "80 kit\n");
    }
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs unshare"]
fn waiting_files_leave_room_on_a_nearly_full_disk() {
    let here = Sandbox::new().with("noise", noise(200_000));
    for threads in [1, 3] {
        // Twenty files take 49 pages each, and there is room for one more.
        let script = format!(
            "mount -t tmpfs -o nr_blocks=1040 none d; for n in {{10..29}}; do cp noise d/$n; done
             kit -r --rm -T{threads} d; ls -A d | xargs"
        );
        let names = here.ok(&format!("mkdir -p d; unshare -rm bash -ec '{script}'"));
        assert_eq!(names, here.ok("echo {10..29}.kit"));
    }
}
