//! A log-log plot of time against size, as SVG.

pub struct Series {
    pub name: &'static str,
    /// Size and seconds.
    pub points: Vec<(u32, f64)>,
}

const COLOURS: [&str; 11] = [
    "#0b62c4", "#a85400", "#12784a", "#7d3fc9", "#00758a", "#6f6a00", "#b4327c", "#4d5b6b",
    "#5b8a00", "#8a5a44", "#c9182b",
];

/// Sizes run from 10² to 10⁵, and times from 10⁻⁴ to 10 seconds.
fn place(size: f64, seconds: f64) -> (f64, f64) {
    (
        70.0 + (size.log10() - 2.0) * 170.0,
        400.0 - (seconds.log10() + 4.0) * 72.0,
    )
}

fn line(points: impl Iterator<Item = (f64, f64)>, style: &str) -> String {
    let points: Vec<String> = points
        .map(|(size, seconds)| place(size, seconds))
        .map(|(x, y)| format!("{x:.0},{y:.0}"))
        .collect();
    format!(
        "<polyline points=\"{}\" fill=\"none\" {style}/>\n",
        points.join(" ")
    )
}

fn text((x, y): (f64, f64), anchor: &str, colour: &str, text: &str) -> String {
    format!(
        "<text x=\"{x:.0}\" y=\"{y:.0}\" text-anchor=\"{anchor}\" fill=\"{colour}\">{text}</text>\n"
    )
}

pub fn draw(series: &[Series]) -> String {
    let mut svg = String::from(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"740\" height=\"450\" font-family=\"sans-serif\" font-size=\"13\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n",
    );
    svg += &text(
        (70.0, 24.0),
        "start",
        "#222",
        "Time to parse and solve, against the size n",
    );
    for (size, label) in [
        (1e2, "100"),
        (1e3, "1,000"),
        (1e4, "10,000"),
        (1e5, "100,000"),
    ] {
        svg += &line([(size, 1e-4), (size, 10.0)].into_iter(), "stroke=\"#ddd\"");
        svg += &text((place(size, 1e-4).0, 420.0), "middle", "#222", label);
    }
    for (seconds, label) in [
        (1e-4, "0.1 ms"),
        (1e-3, "1 ms"),
        (1e-2, "10 ms"),
        (0.1, "100 ms"),
        (1.0, "1 s"),
        (10.0, "10 s"),
    ] {
        svg += &line(
            [(1e2, seconds), (1e5, seconds)].into_iter(),
            "stroke=\"#ddd\"",
        );
        svg += &text((62.0, place(1e2, seconds).1 + 4.0), "end", "#222", label);
    }
    for (name, start, end) in [
        ("linear", (1e3, 2e-4), (1e5, 2e-2)),
        ("quadratic", (1e2, 1e-2), (2.5e3, 6.25)),
    ] {
        svg += &line(
            [start, end].into_iter(),
            "stroke=\"#888\" stroke-dasharray=\"5 4\"",
        );
        let (x, y) = place(end.0, end.1);
        svg += &text((x - 22.0, y + 2.0), "end", "#666", name);
    }
    for (number, (series, colour)) in series.iter().zip(COLOURS).enumerate() {
        let points = series
            .points
            .iter()
            .map(|&(size, seconds)| (f64::from(size), seconds));
        svg += &line(points, &format!("stroke=\"{colour}\" stroke-width=\"1.6\""));
        svg += &text(
            (600.0, 60.0 + 20.0 * number as f64),
            "start",
            colour,
            &format!("— {}", series.name),
        );
    }
    svg + "</svg>\n"
}
