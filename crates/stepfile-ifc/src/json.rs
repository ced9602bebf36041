//! JSON with the names of attributes.
