//! Work that combines analyses, or turns one into a file: all that a command does beyond parsing
//! its options and printing.

pub mod compare;
pub mod draw;
pub mod export;
pub mod report;
pub mod reproduce;
pub mod screen;
mod screen_row;
pub mod worker;
