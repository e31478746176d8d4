//! A cache that is damaged, shared or unusable costs only time.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;

use crate::support::Project;

fn hello(cache: &str) -> Project {
    Project::towel("Main = Debug(S\"hi\")").cached_in(cache)
}

fn files(project: &Project) -> Vec<PathBuf> {
    fs::read_dir(project.path("cache")).unwrap().map(|entry| entry.unwrap().path()).collect()
}

fn mode(path: &PathBuf) -> u32 {
    fs::metadata(path).unwrap().permissions().mode() & 0o777
}

#[test]
fn is_private_and_survives_damage() {
    let project = hello("cache");
    project.l42(&["run"]).prints("hi\n");
    assert_eq!(mode(&project.path("cache")), 0o700);
    let damages: [fn(&mut Vec<u8>); 2] = [|bytes| bytes.truncate(5), |bytes| bytes[100] ^= 1];
    for damage in damages {
        for file in files(&project) {
            assert_eq!(mode(&file), 0o600);
            let mut bytes = fs::read(&file).unwrap();
            damage(&mut bytes);
            fs::write(file, bytes).unwrap();
        }
        project.l42(&["run"]).prints("hi\n");
    }
}

#[test]
fn a_file_that_others_can_write_is_replaced() {
    let project = hello("cache");
    project.l42(&["run"]).prints("hi\n");
    let is_towel = |file: &PathBuf| file.to_str().unwrap().contains("AdamsTowel");
    let image = files(&project).into_iter().find(is_towel).unwrap();
    fs::set_permissions(&image, fs::Permissions::from_mode(0o666)).unwrap();
    project.l42(&["run"]).prints("hi\n");
    assert_eq!(mode(&image), 0o600);
}

#[test]
fn first_runs_at_the_same_time_all_succeed() {
    let project = hello("cache");
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| project.l42(&["run"]).prints("hi\n"));
        }
    });
    let is_temporary =
        |file: &PathBuf| file.file_name().unwrap().to_str().unwrap().starts_with('.');
    assert!(!files(&project).iter().any(is_temporary));
}

#[test]
fn a_cache_that_cannot_be_written_is_done_without() {
    hello("file/cache").with("file", "").l42(&["run"]).prints("hi\n");
}
