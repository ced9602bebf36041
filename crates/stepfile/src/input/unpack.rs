//! A reader that unpacks its input if that turns out to be an archive.

use super::PackingFault;
#[cfg(feature = "archive")]
use super::{archive, gzip};
use crate::Limits;
use std::io::{self, Chain, Cursor, Read};

/// The bytes that were taken to recognise the input, and then the rest.
type Rewound<R> = Chain<Cursor<Vec<u8>>, R>;

pub(crate) enum Unpacked<R> {
    Plain(Rewound<R>),
    #[cfg(feature = "archive")]
    Gzip(Box<gzip::Gzip<Rewound<R>>>),
    #[cfg(feature = "archive")]
    Zip(Box<archive::Member>),
}

impl<R: Read> Unpacked<R> {
    pub(crate) fn is_packed(start: &[u8]) -> bool {
        cfg!(feature = "archive") && matches!(start, [0x1F, 0x8B, ..] | [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..])
    }

    pub(crate) fn new(reader: R, limits: Limits) -> io::Result<Self> {
        Self::accepting_xml(reader, limits, false)
    }

    /// With `accepts_xml`, the model in a ZIP archive may also be ifcXML.
    #[cfg_attr(not(feature = "archive"), expect(unused_variables))]
    pub(super) fn accepting_xml(mut reader: R, limits: Limits, accepts_xml: bool) -> io::Result<Self> {
        let mut start = Vec::new();
        reader.by_ref().take(4).read_to_end(&mut start)?;
        let packing = Self::is_packed(&start).then(|| start[0]);
        let reader = Cursor::new(start).chain(reader);
        Ok(match packing {
            #[cfg(feature = "archive")]
            Some(b'P') => Self::Zip(Box::new(archive::Member::find(reader, limits, accepts_xml)?)),
            #[cfg(feature = "archive")]
            Some(_) => Self::Gzip(Box::new(gzip::Gzip::new(reader, limits))),
            _ => Self::Plain(reader),
        })
    }

    /// A fault in the archive that does not affect the text.
    pub(crate) fn warning(&self) -> Option<PackingFault> {
        match self {
            #[cfg(feature = "archive")]
            Self::Zip(member) => member.warning.clone(),
            _ => None,
        }
    }
}

impl<R: Read> Read for Unpacked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Plain(reader) => reader.read(buffer),
            #[cfg(feature = "archive")]
            Self::Gzip(reader) => reader.read(buffer),
            #[cfg(feature = "archive")]
            Self::Zip(reader) => reader.read(buffer),
        }
    }
}
