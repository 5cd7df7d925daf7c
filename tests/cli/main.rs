//! The binary, run as a user runs it.

#![cfg(unix)]

mod bases;
mod check;
mod compress_link;
mod course;
mod docs;
mod environment;
mod everyday;
mod faults;
mod folders;
mod guards;
mod gzip_habits;
mod limits;
mod linking;
mod many_files;
mod optimize;
mod other_tools;
mod pages;
mod parts;
mod permissions;
mod programs;
mod refusals;
mod sandbox;
mod typed_input;
mod views;
mod warnings;
