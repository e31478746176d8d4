//! Measurements other than computing speed: start-up, the growth of compile time, parallelism, and
//! the executables of `l42 build`.

use std::fs;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::measure::{Job, Sample, race};
use crate::programs::{self, geometric_mean, ratio_text};
use crate::toolchains::{Contender, Toolchains, cores, version};

pub struct Scenario {
    /// What a filter matches.
    pub name: &'static str,
    /// Measures, with this many runs of each process, and prints its lines of the table.
    pub run: fn(&Toolchains, u32) -> Result<()>,
}

pub const ALL: &[Scenario] = &[
    Scenario { name: "startup_warm_cache", run: startup },
    Scenario { name: "startup_cold_cache", run: cold_cache },
    Scenario { name: "startup_scaling", run: scaling },
    Scenario { name: "fork_join", run: fork_join },
    Scenario { name: "editor_diagnostics", run: crate::editor::diagnostics },
    Scenario { name: "executable_startup", run: executable_startup },
    Scenario { name: "executable_speed", run: executable_speed },
];

/// A process of a few milliseconds needs more runs to meet a quiet moment.
pub const EXTRA_SHORT_RUNS: u32 = 7;

/// And one of about a millisecond needs many.
const EXTRA_TINY_RUNS: u32 = 200;

const HELLO_C: &str = "#include <stdio.h>\nint main(void) { puts(\"Hello world\"); }\n";
const HELLO_JAVA: &str = r#"public class Twin {
  public static void main(String[] args) { System.out.println("Hello world"); }
}"#;

pub fn print_header() {
    println!();
    print_line("Process", "Time, memory", "Compared");
    print_line("---", "---:", "---");
}

/// Hello world on l42.
pub fn hello_world(toolchains: &Toolchains) -> Result<Job> {
    toolchains.l42(&project(toolchains, r#"Main = Debug(S"Hello world")"#, "Hello world\n")?)
}

/// Small programs with a warm cache, beside a compiled hello world in Java.
fn startup(toolchains: &Toolchains, runs: u32) -> Result<()> {
    let hello = hello_world(toolchains)?;
    fs::write(hello.folder.join("Twin.java"), HELLO_JAVA)?;
    let java = toolchains.prepare(Contender::Java, &hello.folder)?;
    let reference = toolchains.prepare(Contender::Reference, &hello.folder)?;
    let named = [
        ("Hello world in Java", java.clone()),
        ("Hello world", Some(hello)),
        ("10 `Data` classes and 10 lists", Some(data_and_lists(toolchains, 10)?)),
        ("Hello world on the reference", reference),
    ];
    let (names, jobs): (Vec<_>, Vec<_>) =
        named.into_iter().filter_map(|(name, job)| Some((name, job?))).unzip();
    let samples = race(&jobs, runs + EXTRA_SHORT_RUNS)?;
    for (index, (name, sample)) in names.iter().zip(&samples).enumerate() {
        let compared = match java {
            Some(_) if index > 0 => {
                format!("{} Java's time", ratio_text(sample.seconds / samples[0].seconds))
            }
            _ => String::new(),
        };
        print_line(name, &sample.to_string(), &compared);
    }
    Ok(())
}

/// The first run after installing, which builds the standard library.
fn cold_cache(toolchains: &Toolchains, runs: u32) -> Result<()> {
    let hello = hello_world(toolchains)?;
    let run = || Job { cache: Some(toolchains.new_folder()?), ..hello.clone() }.run();
    let best = (1..runs).try_fold(run()?, |best, _| run().map(|sample| best.faster(sample)))?;
    print_line("Hello world with an empty cache", &best.to_string(), "");
    Ok(())
}

/// Ten times the classes should cost ten times as much.
fn scaling(toolchains: &Toolchains, runs: u32) -> Result<()> {
    let jobs = [data_classes(toolchains, 200)?, data_classes(toolchains, 2000)?];
    print_pair(["200 `Data` classes", "2,000 `Data` classes"], &jobs, runs, |few, many| {
        let time = ratio_text(many.seconds / few.seconds);
        format!("{time} the time, {} the memory", ratio_text(many.megabytes / few.megabytes))
    })
}

/// A balanced `Cache.ForkJoin` computation, confined to one core and to two.
fn fork_join(toolchains: &Toolchains, runs: u32) -> Result<()> {
    let processors = allowed_processors();
    let (&[first, second, ..], 2.., Some(_)) = (&processors[..], cores(), version("taskset"))
    else {
        eprintln!("note: skipping fork_join: it needs two cores and `taskset`");
        return Ok(());
    };
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/fork_join");
    let job = toolchains.l42(&toolchains.copy(&source)?)?;
    let jobs = [format!("{first}"), format!("{first},{second}")].map(|list| {
        let mut confined = job.clone();
        confined.words.splice(..0, ["taskset".into(), "-c".into(), list.into()]);
        confined
    });
    print_pair(["`ForkJoin` on one core", "`ForkJoin` on two cores"], &jobs, runs, |one, two| {
        format!("{} as fast", ratio_text(one.seconds / two.seconds))
    })
}

/// Hello world from `l42 build`, beside one in C.
fn executable_startup(toolchains: &Toolchains, runs: u32) -> Result<()> {
    let folder = hello_world(toolchains)?.folder;
    fs::write(folder.join("twin.c"), HELLO_C)?;
    let Some(twin) = toolchains.prepare(Contender::C, &folder)? else { return Ok(()) };
    let jobs = [Job { cache: None, ..twin }, toolchains.executable(&folder)?];
    let names = ["Hello world in C", "Hello world, built"];
    print_pair(names, &jobs, runs + EXTRA_TINY_RUNS, |twin, built| {
        format!("{} C's time", ratio_text(built.seconds / twin.seconds))
    })
}

/// Each program from `l42 build`, beside `l42 run`.
fn executable_speed(toolchains: &Toolchains, runs: u32) -> Result<()> {
    let compared = |ratio| format!("{} the time of `l42 run`", ratio_text(ratio));
    let mut ratios = Vec::new();
    for (name, folder) in programs::folders()? {
        let samples = race(&[toolchains.l42(&folder)?, toolchains.executable(&folder)?], runs)?;
        let ratio = *ratios.push_mut(samples[1].seconds / samples[0].seconds);
        print_line(&format!("`{name}`, built"), &samples[1].to_string(), &compared(ratio));
    }
    print_line(
        "Built, geometric mean",
        "",
        &geometric_mean(ratios).map(compared).unwrap_or_default(),
    );
    Ok(())
}

/// The first and last processor of each range that this process may run on.
fn allowed_processors() -> Vec<u32> {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let list = status.lines().find_map(|line| line.strip_prefix("Cpus_allowed_list:"));
    let numbers = list.unwrap_or_default().trim().split([',', '-']);
    numbers.filter_map(|number| number.parse().ok()).collect()
}

/// `count` classes, each with a list of its own, and a main that uses them all.
fn data_and_lists(toolchains: &Toolchains, count: usize) -> Result<Job> {
    let (mut classes, mut main, mut expected) = (String::new(), String::new(), String::new());
    for index in 0..count {
        classes += &data_class(index);
        classes += &format!("Records{index} = Collection.list(Record{index})\n");
        main += &format!("  Debug(Records{index}[{}].left().name())\n", record(index));
        expected += &format!("record {index}\n");
    }
    toolchains.l42(&project(toolchains, &format!("{classes}Main = (\n{main}  )"), &expected)?)
}

/// `count` classes, and a main that uses the last.
fn data_classes(toolchains: &Toolchains, count: usize) -> Result<Job> {
    let classes: String = (0..count).map(data_class).collect();
    let code = format!("{classes}Main = Debug({}.name())", record(count - 1));
    toolchains.l42(&project(toolchains, &code, &format!("record {}\n", count - 1))?)
}

/// No two classes are alike, so the work for one cannot stand in for another.
fn data_class(index: usize) -> String {
    format!("Record{index} = Data:{{S name, I count{index}, Num weight}}\n")
}

fn record(index: usize) -> String {
    format!(r#"Record{index}(name=S"record {index}", count{index}={index}I, weight=1Num)"#)
}

pub fn project(toolchains: &Toolchains, code: &str, expected: &str) -> Result<PathBuf> {
    let folder = toolchains.new_folder()?;
    fs::write(folder.join("This.L42"), format!("reuse [L42.is/AdamsTowel]\n{code}\n"))?;
    fs::write(folder.join("expected.txt"), expected)?;
    Ok(folder)
}

fn print_pair(
    names: [&str; 2],
    jobs: &[Job; 2],
    runs: u32,
    compare: impl Fn(Sample, Sample) -> String,
) -> Result<()> {
    let samples = race(jobs, runs)?;
    print_line(names[0], &samples[0].to_string(), "");
    print_line(names[1], &samples[1].to_string(), &compare(samples[0], samples[1]));
    Ok(())
}

pub fn print_line(name: &str, sample: &str, compared: &str) {
    println!("| {name:32} | {sample:>16} | {compared:34} |");
}
