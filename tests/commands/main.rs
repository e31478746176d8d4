//! End-to-end tests of the `l42` command.

mod cache;
mod deploy;
mod expand;
mod limits;
mod manual;
mod paths;
mod plugins;
mod published;
mod run;
mod support;
mod tools;
