//! Sites on a map.
