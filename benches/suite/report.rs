//! Prints the figures as a Markdown table as they come, and draws them against their targets.

use std::ffi::OsString;

/// Runs of each thing measured, interleaved with its baseline's. The median is reported.
pub const RUNS: usize = 5;

#[derive(Clone, Copy)]
pub enum Target {
    AtLeast(f64),
    AtMost(f64),
}

pub struct Report {
    /// Each figure with a target, and by what factor it beats it.
    margins: Vec<(String, f64)>,
    tables: Vec<String>,
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    percentile(values, 0.5)
}

pub fn percentile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * share).round() as usize]
}

/// The median of each column of `runs`.
pub fn medians<const N: usize>(runs: &[[f64; N]]) -> [f64; N] {
    std::array::from_fn(|column| median(runs.iter().map(|run| run[column])))
}

/// To three significant digits.
pub fn figure(value: f64) -> String {
    let magnitude = value.abs().max(0.01).log10().floor();
    let step = 10_f64.powf(magnitude - 2.0);
    format!("{:.*}", (2.0 - magnitude).max(0.0) as usize, (value / step).round() * step)
}

impl Report {
    pub fn start() -> Self {
        println!("| Figure | Rolegate | Baseline | Ratio | Target | Met |\n|---|--:|--:|--:|--:|---|");
        Self { margins: Vec::new(), tables: Vec::new() }
    }

    fn row(&mut self, name: &str, cells: [String; 3], judged: Option<(f64, Target, &str)>) {
        let verdict = judged.map_or_else(
            || " | ".to_owned(),
            |(value, target, unit)| {
                let (sign, bound, margin) = match target {
                    Target::AtLeast(bound) => ('≥', bound, value / bound),
                    Target::AtMost(bound) => ('≤', bound, bound / value),
                };
                self.margins.push((name.to_owned(), margin));
                format!(
                    "{sign} {}{unit} | {}",
                    (bound * 100.0).round() / 100.0,
                    if margin >= 1.0 { "yes" } else { "**no**" }
                )
            },
        );
        println!("| {name} | {} | {verdict} |", cells.join(" | "));
    }

    pub fn ratio(&mut self, name: &str, unit: &str, ours: f64, baseline: f64, target: Option<Target>) {
        let cells = [
            format!("{} {unit}", figure(ours)),
            format!("{} {unit}", figure(baseline)),
            format!("{}×", figure(ours / baseline)),
        ];
        self.row(name, cells, target.map(|target| (ours / baseline, target, "×")));
    }

    /// Against the best of several `baselines`, each with its name. `target` says which way is better.
    pub fn against_best(&mut self, name: &str, unit: &str, ours: f64, baselines: &[(&str, f64)], target: Target) {
        let values = baselines.iter().map(|(_, value)| *value);
        let best = values.reduce(if matches!(target, Target::AtLeast(_)) { f64::max } else { f64::min }).unwrap();
        let listed: Vec<String> = baselines.iter().map(|(who, value)| format!("{who} {}", figure(*value))).collect();
        let cells = [format!("{} {unit}", figure(ours)), listed.join(", "), format!("{}×", figure(ours / best))];
        self.row(name, cells, Some((ours / best, target, "×")));
    }

    pub fn absolute(&mut self, name: &str, unit: &str, value: f64, target: Target) {
        self.row(
            name,
            [format!("{} {unit}", figure(value)), String::new(), String::new()],
            Some((value, target, &format!(" {unit}"))),
        );
    }

    pub fn skipped(&mut self, name: &str, why: &str) {
        self.row(name, [format!("not run: {why}"), String::new(), String::new()], None);
    }

    /// A table of another shape, printed at the end.
    pub fn table(&mut self, markdown: String) {
        self.tables.push(markdown);
    }

    pub fn finish(self, chart: Option<OsString>) {
        self.tables.iter().for_each(|table| println!("\n{table}"));
        chart.into_iter().for_each(|path| std::fs::write(path, self.chart()).unwrap());
    }

    /// Bars on a logarithmic scale, from a line that stands for the target.
    fn chart(&self) -> String {
        const TARGET: f64 = 680.0;
        let height = 50 + 24 * self.margins.len();
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"980\" height=\"{height}\" font-family=\"sans-serif\" font-size=\"13\">\n\
             <rect width=\"980\" height=\"{height}\" fill=\"white\"/>\n\
             <text x=\"{TARGET}\" y=\"20\" text-anchor=\"middle\">← misses its target | beats its target →</text>\n"
        );
        for (row, (name, margin)) in self.margins.iter().enumerate() {
            let top = 34 + 24 * row;
            let length = (margin.log2() * 55.0).clamp(-110.0, 230.0);
            let name = name.replace('`', "");
            let left = TARGET + length.min(0.0);
            let colour = if *margin >= 1.0 { "#2b7bba" } else { "#d9730d" };
            let text = top + 13;
            svg += &format!(
                "<text x=\"560\" y=\"{text}\" text-anchor=\"end\">{name}</text>\
                 <rect x=\"{left:.0}\" y=\"{top}\" width=\"{:.0}\" height=\"17\" fill=\"{colour}\"/>\
                 <text x=\"{:.0}\" y=\"{text}\">{}×</text>\n",
                length.abs().max(1.0),
                TARGET + length.max(0.0) + 6.0,
                figure(*margin),
            );
        }
        svg + &format!("<path d=\"M{TARGET} 28V{}\" stroke=\"black\"/>\n</svg>\n", height - 10)
    }
}
