//! Giving a new file the owner and the permissions of the one that it will replace.

use std::fs::File;
use std::io;

/// Returns whether `new` can now be renamed over `old` without anybody losing or gaining access, and without
/// breaking a hard link. If it cannot, `new` stays private.
pub(super) fn transfer(old: &File, new: &File) -> io::Result<bool> {
    let metadata = old.metadata()?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};

        if metadata.nlink() > 1 {
            return Ok(false);
        }
        let (wanted, created) = ((metadata.uid(), metadata.gid()), new.metadata()?);
        // Only root may give a file away, so a refusal is an answer here and not a failure.
        if (created.uid(), created.gid()) != wanted && fchown(new, Some(wanted.0), Some(wanted.1)).is_err() {
            return Ok(false);
        }
    }
    // Whatever the reason, attributes that cannot be copied survive if the old file is kept.
    #[cfg(target_os = "linux")]
    if copy_extended_attributes(old, new).is_err() {
        return Ok(false);
    }
    // This comes last, since the permissions for the group are right only once the group is.
    new.set_permissions(metadata.permissions())?;
    Ok(true)
}

#[cfg(target_os = "linux")]
fn copy_extended_attributes(old: &File, new: &File) -> rustix::io::Result<()> {
    use rustix::fs::{XattrFlags, fgetxattr, flistxattr, fremovexattr, fsetxattr};
    use rustix::io::Errno;

    /// The kernel allows no larger value, and no larger list of names.
    const LARGEST: usize = 64 << 10;

    // The new file may have inherited an access control list from its folder, which the old one does not have.
    match fremovexattr(new, "system.posix_acl_access") {
        Ok(()) | Err(Errno::NODATA | Errno::NOTSUP) => {}
        Err(error) => return Err(error),
    }
    let (mut names, mut value) = (vec![0; LARGEST], vec![0; LARGEST]);
    let length = match flistxattr(old, &mut names[..]) {
        Err(Errno::NOTSUP) => 0,
        length => length?,
    };
    // Of the `security` attributes, only the label outlives a change of content; the others vouch for the old bytes.
    let is_kept = |name: &&[u8]| !name.is_empty() && (!name.starts_with(b"security.") || *name == b"security.selinux");
    for name in names[..length].split(|&byte| byte == 0).filter(is_kept) {
        let length = fgetxattr(old, name, &mut value[..])?;
        fsetxattr(new, name, &value[..length], XattrFlags::empty())?;
    }
    Ok(())
}
