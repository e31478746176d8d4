//! The programs of `benches/programs/`. Each folder holds `This.L42`, `expected.txt`, and the same
//! algorithm in `twin.c` and `Twin.java`.

use std::path::{Path, PathBuf};

use crate::Result;
use crate::measure::{Sample, race};
use crate::toolchains::{Contender, Toolchains};

/// The results of one program.
pub struct Row {
    pub name: String,
    samples: Vec<(Contender, Sample)>,
}

/// The name and folder of each program, in order.
pub fn folders() -> Result<Vec<(String, PathBuf)>> {
    let parent = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs");
    let mut folders = Vec::new();
    for entry in parent.read_dir().map_err(|error| format!("{}: {error}", parent.display()))? {
        let entry = entry?;
        if entry.path().join("This.L42").exists() {
            folders.push((entry.file_name().to_string_lossy().into_owned(), entry.path()));
        }
    }
    folders.sort();
    Ok(folders)
}

/// Builds and runs one program on each contender that has a version of it.
pub fn compare(name: &str, source: &Path, toolchains: &Toolchains, runs: u32) -> Result<Row> {
    let folder = toolchains.copy(source)?;
    let (mut contenders, mut jobs) = (Vec::new(), Vec::new());
    for contender in toolchains.contenders() {
        if let Some(job) = toolchains.prepare(contender, &folder)? {
            contenders.push(contender);
            jobs.push(job);
        }
    }
    Ok(Row { name: name.into(), samples: contenders.into_iter().zip(race(&jobs, runs)?).collect() })
}

impl Row {
    pub fn sample(&self, contender: Contender) -> Option<Sample> {
        self.samples.iter().find(|(other, _)| *other == contender).map(|&(_, sample)| sample)
    }

    /// The time of `contender` over the time of `base`.
    pub fn ratio(&self, contender: Contender, base: Contender) -> Option<f64> {
        Some(self.sample(contender)?.seconds / self.sample(base)?.seconds)
    }

    pub fn print(&self, toolchains: &Toolchains) {
        let sample = |contender| self.sample(contender).map(|sample| sample.to_string());
        let ratio = |base| self.ratio(Contender::L42, base).map(ratio_text);
        print_line(&self.name, toolchains, sample, ratio);
    }
}

pub fn print_header(toolchains: &Toolchains) {
    println!();
    let name = |contender: Contender| Some(contender.name().into());
    print_line("Program", toolchains, name, |base| Some(format!("l42/{}", base.name())));
    let rule = |_| Some("---:".into());
    print_line("---", toolchains, rule, rule);
}

/// Prints how l42 compares with each other contender over all programs.
pub fn print_summary(rows: &[Row]) {
    println!();
    for &base in &Contender::ALL[1..] {
        let ratios = rows.iter().filter_map(|row| Some((row.ratio(Contender::L42, base)?, row)));
        let worst = ratios.max_by(|left, right| left.0.total_cmp(&right.0));
        let (Some(mean), Some((worst, row))) = (mean(rows, Contender::L42, base), worst) else {
            continue;
        };
        let pairs = rows.iter().filter_map(|row| row.sample(Contender::L42).zip(row.sample(base)));
        let smaller: Vec<_> = pairs.map(|(ours, other)| ours.megabytes < other.megabytes).collect();
        println!(
            "- l42/{}: geometric mean {}, worst {} ({}); less memory on {} of {}",
            base.name(),
            ratio_text(mean),
            ratio_text(worst),
            row.name,
            smaller.iter().filter(|&&smaller| smaller).count(),
            smaller.len(),
        );
    }
}

/// The geometric mean of [`Row::ratio`], over the programs that both contenders ran.
pub fn mean(rows: &[Row], contender: Contender, base: Contender) -> Option<f64> {
    geometric_mean(rows.iter().filter_map(|row| row.ratio(contender, base)))
}

pub fn geometric_mean(ratios: impl IntoIterator<Item = f64>) -> Option<f64> {
    let logs: Vec<f64> = ratios.into_iter().map(f64::ln).collect();
    (!logs.is_empty()).then(|| (logs.iter().sum::<f64>() / logs.len() as f64).exp())
}

/// A ratio, with two significant digits or more.
pub fn ratio_text(ratio: f64) -> String {
    let decimals = match ratio {
        ..0.01 => 4,
        ..0.1 => 3,
        ..10.0 => 2,
        ..100.0 => 1,
        _ => 0,
    };
    format!("{ratio:.decimals$}×")
}

/// A line of the table: a cell for each contender, then one for each but l42.
fn print_line(
    name: &str,
    toolchains: &Toolchains,
    sample: impl Fn(Contender) -> Option<String>,
    ratio: impl Fn(Contender) -> Option<String>,
) {
    let mut line = format!("| {name:18} |");
    for contender in toolchains.contenders() {
        line += &format!(" {:>16} |", sample(contender).unwrap_or_default());
    }
    for base in toolchains.contenders().skip(1) {
        let width = base.name().len().max(4) + "l42/".len();
        line += &format!(" {:>width$} |", ratio(base).unwrap_or_default());
    }
    println!("{line}");
}
