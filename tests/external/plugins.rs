//! The examples of plugins.

use std::path::Path;

use crate::support::{Project, Run};

fn example(name: &str) -> Run {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/plugins").join(name);
    Project::empty().l42(&["run", folder.to_str().unwrap()])
}

#[test]
fn the_python_example_runs() {
    example("python").prints("3.25\nno median for empty data\n");
}

#[test]
fn the_rust_example_runs() {
    example("rust").prints("[71; 839; 1471; 6857]\n");
}

#[test]
fn the_java_example_runs() {
    example("java").prints("WEDNESDAY\nInvalid date 'FEBRUARY 30'\n");
}
