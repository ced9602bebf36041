//! Shapes as plain coordinates.
