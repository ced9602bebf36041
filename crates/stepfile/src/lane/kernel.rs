//! The choice of an instruction set. The main loop is compiled once for each, and one is picked at run time.

#[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
use super::neon;
use super::portable;
use super::windows::{Job, Outcome, Scratch, Sink};
#[cfg(target_arch = "x86_64")]
use super::{avx2, avx512};
use std::ffi::OsString;

/// The instruction set that the lane runs on. All kernels give the same results.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Kernel {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Detected),
    #[cfg(target_arch = "x86_64")]
    Avx512(avx512::Detected),
    #[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
    Neon,
}

impl Kernel {
    /// Every kernel that this processor can run, the fastest last.
    pub(crate) fn available() -> impl Iterator<Item = Self> {
        let kernels = std::iter::once(Self::Portable);
        #[cfg(target_arch = "x86_64")]
        let kernels =
            kernels.chain(avx2::Detected::new().map(Self::Avx2)).chain(avx512::Detected::new().map(Self::Avx512));
        #[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
        let kernels = kernels.chain([Self::Neon]);
        kernels
    }

    /// The fastest kernel, unless `STEPFILE_KERNEL` names another that the processor can run.
    pub(crate) fn detect() -> Self {
        let named = |name: OsString| Self::available().find(|kernel| name == kernel.name());
        std::env::var_os("STEPFILE_KERNEL").and_then(named).or(Self::available().last()).unwrap_or(Self::Portable)
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
            Self::Neon => "neon",
        }
    }

    /// Runs the main loop in one mode.
    pub(super) fn run<const TOLERANT: bool>(
        self,
        job: Job<'_>,
        scratch: &mut Scratch,
        sink: &mut impl Sink,
    ) -> Outcome {
        match self {
            Self::Portable => portable::run::<TOLERANT>(job, scratch, sink),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(detected) => detected.run::<TOLERANT>(job, scratch, sink),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(detected) => detected.run::<TOLERANT>(job, scratch, sink),
            #[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
            Self::Neon => neon::run::<TOLERANT>(job, scratch, sink),
        }
    }
}
