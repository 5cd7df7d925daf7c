//! Owners, groups, modes and ACLs on Linux: kit shows data to nobody who could not see it before.

#![cfg(target_os = "linux")]

use crate::sandbox::*;

/// `member` is in groups 100 and 777, and `outsider` in 100 alone.
const USERS: &str = "umask 022
    member() { setpriv --reuid 54321 --regid 100 --groups 777 \"$@\"; }
    outsider() { setpriv --reuid 54322 --regid 100 --clear-groups \"$@\"; }";

/// A folder open to all, with a copy of kit that all may run.
struct Shared(Sandbox);

impl Shared {
    fn new() -> Self {
        let here = Sandbox::new().with_links(&["compress"]).open_to_all().with("a", text(9000));
        assert_eq!(here.ok("id -u"), "0\n", "only root can act as other users");
        here.ok("chmod 777 .; chmod 644 a");
        Self(here)
    }

    #[track_caller]
    fn ok(&self, script: &str) -> String {
        self.0.ok(&format!("{USERS}; {script}"))
    }

    #[track_caller]
    fn says(&self, script: &str, status: i32, words: &str) {
        self.0.says(&format!("{USERS}; {script}"), status, words);
    }

    /// Runs each kind of command that makes a new file from `a`, and then `check` on that `out`.
    #[track_caller]
    fn each_new_file(&self, user: &str, check: impl Fn(&Self)) {
        for writer in [
            "kit huff zap a out",
            "kit lzw compress - out < a",
            "kit huff table a out",
            "kit compress a -o out",
            "kit -o out < a",
        ] {
            self.ok(&format!("rm -f out; {user} {writer}"));
            check(self);
        }
    }
}

#[test]
#[ignore = "needs root"]
fn a_groups_file_stays_with_that_group() {
    let here = Shared::new();
    here.ok("chown 0:777 a; chmod 640 a");
    here.each_new_file("member", |here| {
        assert_eq!(here.ok("stat -c '%g %a' out"), "777 640\n");
        here.says("outsider cat out", 1, "Permission denied");
    });
}

#[test]
#[ignore = "needs root"]
fn a_group_that_cannot_be_copied_gives_its_rights_to_nobody() {
    let here = Shared::new();
    // The second mode shuts out the group alone, whose members would become "others".
    for mode in ["640", "604"] {
        here.ok(&format!("chown 54322:777 a; chmod {mode} a"));
        here.each_new_file("outsider", |here| {
            assert_eq!(here.ok("stat -c '%g %a' out"), "100 600\n");
        });
    }
}

#[test]
#[ignore = "needs root and setfacl"]
fn an_acls_mask_is_not_taken_for_the_groups_rights() {
    let here = Shared::new();
    here.ok("chown 0:100 a; chmod 600 a; setfacl -m u:54321:r a");
    here.each_new_file("", |here| {
        here.ok("member cat out");
        here.says("outsider cat out", 1, "Permission denied");
    });
    here.ok("kit huff zap <(echo replaced) out; member cat out");
    here.says("outsider cat out", 1, "Permission denied");
}

#[test]
#[ignore = "needs root and setfacl"]
fn a_folders_default_acl_does_not_open_a_private_file() {
    let here = Shared::new();
    here.ok("chown 0:777 a; chmod 640 a; setfacl -dm u:54322:r .");
    here.each_new_file("member", |here| here.says("outsider cat out", 1, "Permission denied"));
}

#[test]
#[ignore = "needs root"]
fn set_user_id_is_not_passed_to_another_owner() {
    let here = Shared::new();
    assert_eq!(here.ok("chown 0:777 a; chmod 4755 a; member kit a; stat -c %a a.kit"), "755\n");
}

#[test]
#[ignore = "needs root and setfacl"]
fn an_acl_that_cannot_be_copied_leaves_the_output_private() {
    let here = Shared::new();
    // Everyone but one user may read it, and the writer cannot give the output its group.
    here.ok("chown 0:777 a; chmod 644 a; setfacl -m u:54321:- a; outsider kit a");
    here.says("member cat a.kit", 1, "Permission denied");
}

#[test]
fn a_new_file_follows_the_umask() {
    let here = Sandbox::new().with("a", "text");
    for (source, umask, mode) in
        [("644", "002", "664"), ("660", "022", "640"), ("440", "077", "600")]
    {
        let script = format!(
            "chmod {source} a; umask {umask}; kit lzw compress a out; stat -c %a out; rm out"
        );
        assert_eq!(here.ok(&script).trim(), mode);
    }
}

#[test]
#[ignore = "needs root"]
fn a_read_only_output_is_refused_as_a_shell_would() {
    let here = Shared::new();
    here.ok("echo earlier > o; chown 54321 o; chmod 444 o; ln -s o link");
    for writer in ["huff zap a o", "lzw compress a o", "huff table a o", "huff compress a link"] {
        here.says(&format!("member kit {writer}"), 1, "cannot write: Permission denied");
    }
    assert_eq!(here.0.read("o"), b"earlier\n");
    here.ok("member kit compress -f a -o o; kit test o");
}

#[test]
#[ignore = "needs root"]
fn the_folder_is_named_when_it_is_what_refuses() {
    let here = Shared::new();
    here.ok("mkdir -m 755 shut; mkdir -m 1777 sticky; touch {shut,sticky}/o; chmod 666 */o");
    here.says("member kit huff zap a shut/o", 1, "make a file in the folder shut: Permission");
    here.says("member kit huff zap a sticky/o", 1, "replace a file in the folder sticky: ");
    assert_eq!(here.ok("find shut sticky -type f"), "shut/o\nsticky/o\n");
}

#[test]
#[ignore = "needs root"]
fn the_folders_above_the_current_one_may_be_closed() {
    let here = Shared::new();
    here.ok("mkdir -m 700 p; mkdir -m 777 p/q; cp a p/q; cd p/q; member kit a; member kit -df a.kit; member kit huff zap a z; cmp a ../../a");
    assert_eq!(here.ok("ls -A p/q"), "a\na.kit\nz\n");
}

#[test]
#[ignore = "needs root"]
fn compress_leaves_both_files_only_under_force() {
    let here = Shared::new();
    here.says("chmod +t .; member compress a", 1, "a: cannot remove");
    assert_eq!(here.0.names(), "a");
    here.says("member compress -f a", 1, "a: cannot remove");
    assert_eq!(here.0.names(), "a a.Z");
    here.says("rm a; chown 0 a.Z; member compress -d a", 1, "a.Z: cannot remove");
    assert_eq!(here.0.names(), "a.Z");
}

#[test]
#[ignore = "needs root and script"]
fn the_progress_bar_needs_no_thread() {
    let here = Shared::new();
    let kit = "setpriv --reuid 54323 --regid 100 --clear-groups prlimit --nproc=1 kit -o o";
    let shown = here
        .ok(&format!("script -qec '(cat a; sleep 1; cat a; sleep 1; cat a) | {kit}' /dev/null"));
    assert!(shown.contains("B/s") && !shown.contains("panic"), "{shown}");
    here.ok("kit cat o | cmp - <(cat a a a)");
}
