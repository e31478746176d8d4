//! The chart of the README: for each program, a bar for each contender's time relative to C.
//!
//! The reference is left out, since its bars would flatten the others. The background is
//! transparent, and each colour stands out against both white and near-black.

use crate::programs::{Row, mean, ratio_text};
use crate::toolchains::Contender;

const SERIES: [(Contender, &str, &str); 3] = [
    (Contender::L42, "l42", "#2f81f7"),
    (Contender::C, "C (gcc -O2)", "#8b949e"),
    (Contender::Java, "Java", "#db7b2b"),
];

const TITLE: &str = "Time of the whole process, relative to C (shorter is better)";
const STYLE: &str = "text{font:12px sans-serif;fill:#737c87}.strong{font-weight:bold}\
    .value{font-size:10px}line{stroke:#8b949e;stroke-opacity:.35}";

const WIDTH: f64 = 720.0;
/// Where the bars start.
const LEFT: f64 = 130.0;
const TOP: f64 = 64.0;
const LONGEST_BAR: f64 = 530.0;
/// A longer bar is cut, and only its label tells its length.
const LARGEST_RATIO: f64 = 5.0;
const BAR: f64 = 10.0;
const GROUP: f64 = 3.0 * BAR + 8.0;

/// The SVG text, or `None` if C did not run.
pub fn draw(rows: &[Row]) -> Option<String> {
    let mut groups: Vec<(&str, [Option<f64>; 3])> = rows
        .iter()
        .filter(|row| row.sample(Contender::C).is_some())
        .map(|row| (&*row.name, SERIES.map(|series| row.ratio(series.0, Contender::C))))
        .collect();
    if groups.is_empty() {
        return None;
    }
    groups.insert(0, ("geometric mean", SERIES.map(|series| mean(rows, series.0, Contender::C))));

    let ratios = groups.iter().flat_map(|group| group.1).flatten();
    let end = ratios.fold(1.0, f64::max).ceil().min(LARGEST_RATIO);
    let length = |ratio: f64| ratio.min(end) / end * LONGEST_BAR;
    let bottom = TOP + GROUP * groups.len() as f64;

    let mut parts = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{bottom}" viewBox="0 0 {WIDTH} {bottom}" role="img">"#
        ),
        format!("<title>{TITLE}</title><style>{STYLE}</style>"),
        text(LEFT, 14.0, r#"class="strong""#, TITLE),
    ];
    for (index, (_, name, colour)) in SERIES.iter().enumerate() {
        let x = LEFT + 120.0 * index as f64;
        parts.extend([bar(x, 25.0, BAR, colour), text(x + 15.0, 34.0, "", name)]);
    }
    for tick in 0..=end as u32 {
        let (x, y) = (LEFT + length(tick.into()), TOP - 4.0);
        parts.push(format!(r#"<line x1="{x:.1}" y1="{y}" x2="{x:.1}" y2="{bottom}"/>"#));
        parts.push(text(x, y - 4.0, r#"text-anchor="middle""#, &format!("{tick}×")));
    }
    for (index, (name, ratios)) in groups.iter().enumerate() {
        let top = TOP + GROUP * index as f64;
        let style =
            if index == 0 { r#"text-anchor="end" class="strong""# } else { r#"text-anchor="end""# };
        parts.push(text(LEFT - 8.0, top + 19.0, style, &name.replace('_', " ")));
        for (place, ((contender, _, colour), ratio)) in SERIES.iter().zip(ratios).enumerate() {
            let Some(ratio) = *ratio else { continue };
            let y = top + BAR * place as f64;
            parts.push(bar(LEFT, y, length(ratio), colour));
            if *contender != Contender::C {
                let label = format!("{}{}", if ratio > end { "… " } else { "" }, ratio_text(ratio));
                parts.push(text(LEFT + length(ratio) + 4.0, y + 8.0, r#"class="value""#, &label));
            }
        }
    }
    parts.push("</svg>\n".into());
    Some(parts.join("\n"))
}

fn bar(x: f64, y: f64, length: f64, colour: &str) -> String {
    let height = BAR - 1.0;
    format!(r#"<rect x="{x}" y="{y}" width="{length:.1}" height="{height}" fill="{colour}"/>"#)
}

fn text(x: f64, y: f64, attributes: &str, content: &str) -> String {
    let content = content.replace('&', "&amp;").replace('<', "&lt;");
    format!(r#"<text x="{x:.1}" y="{y}" {attributes}>{content}</text>"#)
}
