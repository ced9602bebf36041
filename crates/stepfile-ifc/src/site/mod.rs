//! Where a site is.
