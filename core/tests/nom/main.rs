//! Tests of the solver and of the `.nom` language, through the library and the analysis.

#[allow(dead_code)]
#[path = "../support/textbook.rs"]
mod textbook;

mod bridge;
mod cases;
mod document;
mod generate;
mod judged;
mod questions;
