//! A file's owner, group, mode and ACL. If one cannot be copied, the copy is made more private.

use std::fs::{File, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::Path;
use std::sync::LazyLock;

use rustix::fs::Mode;
use rustix::process::umask;

const SET_USER: u32 = 0o4000;
const SET_GROUP: u32 = 0o2000;
const GROUP_AND_OTHERS: u32 = 0o077;

pub struct Access {
    /// `None` keeps the user who runs kit as the owner.
    owner: Option<u32>,
    group: u32,
    /// With an ACL, the group's bits are its mask, and say nothing about the group.
    mode: u32,
    acl: io::Result<Option<Vec<u8>>>,
}

impl Access {
    pub fn of(file: &File, metadata: &Metadata) -> Self {
        Self::new(metadata, acl::of(file))
    }

    pub fn at(path: &Path) -> Option<Self> {
        Some(Self::new(&path.metadata().ok()?, acl::at(path)))
    }

    fn new(metadata: &Metadata, acl: io::Result<Option<Vec<u8>>>) -> Self {
        let mode = metadata.mode() & 0o7777;
        Self { owner: Some(metadata.uid()), group: metadata.gid(), mode, acl }
    }

    /// For a new file with the same data: default permissions, but never more open than this file.
    /// `None` if everyone can read this file, so that the defaults will do.
    pub fn for_new_file(self) -> Option<Self> {
        // The umask can be read only by setting it. A strict value is safe for other threads meanwhile.
        static UMASK: LazyLock<Mode> = LazyLock::new(|| {
            let mask = umask(Mode::RWXG | Mode::RWXO);
            umask(mask);
            mask
        });
        if self.mode & 0o044 == 0o044 && matches!(self.acl, Ok(None)) {
            return None;
        }
        #[allow(clippy::useless_conversion, reason = "a mode has 16 bits on some systems")]
        let mode = (0o600 | self.mode & 0o066) & !u32::from(UMASK.bits());
        Some(Self { owner: None, mode, ..self })
    }

    /// `file` must be private, and stays so if this fails.
    pub fn apply_to(&self, file: &File) -> io::Result<()> {
        let mut mode = self.mode;
        if self.owner.is_some() && fchown(file, self.owner, None).is_err() {
            mode &= !SET_USER;
        }
        let has_group = fchown(file, None, Some(self.group)).is_ok();
        if !has_group {
            // With another group, some users change from "group" to "others" or the reverse. So
            // both classes get only the rights that both had.
            let shared = mode >> 3 & mode & 0o007;
            mode = mode & !(SET_GROUP | GROUP_AND_OTHERS) | shared << 3 | shared;
        }
        let has_acl = match &self.acl {
            Ok(Some(acl)) => has_group && acl::set(file, acl).is_ok(),
            // The file may have inherited an ACL from its folder. Setting the group's bits would enable it.
            Ok(None) => acl::remove(file).is_ok(),
            Err(_) => false,
        };
        if !has_acl {
            mode &= !GROUP_AND_OTHERS;
        }
        file.set_permissions(Permissions::from_mode(mode))
    }
}

#[cfg(any(target_os = "linux", target_os = "android"))]
mod acl {
    use rustix::fs::{XattrFlags, fgetxattr, fremovexattr, fsetxattr, getxattr};
    use rustix::io::Errno;

    use super::*;

    const NAME: &str = "system.posix_acl_access";

    pub fn of(file: &File) -> io::Result<Option<Vec<u8>>> {
        read(|value| fgetxattr(file, NAME, value))
    }

    pub fn at(path: &Path) -> io::Result<Option<Vec<u8>>> {
        read(|value| getxattr(path, NAME, value))
    }

    fn read(get: impl Fn(&mut [u8]) -> Result<usize, Errno>) -> io::Result<Option<Vec<u8>>> {
        // Room for 511 entries. A longer ACL is an error, which leaves the output private.
        let mut value = [0; 4096];
        Ok(if_present(get(&mut value))?.map(|len| value[..len].to_vec()))
    }

    pub fn set(file: &File, acl: &[u8]) -> io::Result<()> {
        Ok(fsetxattr(file, NAME, acl, XattrFlags::empty())?)
    }

    pub fn remove(file: &File) -> io::Result<()> {
        if_present(fremovexattr(file, NAME)).map(drop)
    }

    fn if_present<T>(outcome: Result<T, Errno>) -> io::Result<Option<T>> {
        match outcome {
            Err(Errno::NODATA | Errno::NOTSUP | Errno::NOSYS) => Ok(None),
            outcome => Ok(Some(outcome?)),
        }
    }
}

/// Elsewhere ACLs are not extended attributes, and only the mode is copied.
#[cfg(not(any(target_os = "linux", target_os = "android")))]
mod acl {
    use super::*;

    pub fn of(_: &File) -> io::Result<Option<Vec<u8>>> {
        Ok(None)
    }

    pub fn at(_: &Path) -> io::Result<Option<Vec<u8>>> {
        Ok(None)
    }

    pub fn set(_: &File, _: &[u8]) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn remove(_: &File) -> io::Result<()> {
        Ok(())
    }
}
