//! The geometric means as a bar chart.

use std::fmt::Write;

use crate::contest::Summary;

const LEFT: f64 = 360.0;
const PLOT: f64 = 420.0;
const TOP: f64 = 44.0;
const ROW: f64 = 34.0;
const BAR: f64 = 12.0;
const SERIES: [(&str, &str); 2] = [("encode", "#2b6cb0"), ("decode", "#d9822b")];

pub fn draw(rows: &[Summary]) -> String {
    let most = rows.iter().map(|row| row.encode.max(row.decode)).fold(1.0, f64::max);
    let (scale, bottom) = (PLOT / most, TOP + ROW * rows.len() as f64);
    let (width, height, parity) = (LEFT + PLOT + 60.0, bottom + 28.0, LEFT + scale);
    let mut svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="sans-serif" font-size="12">
<rect width="100%" height="100%" fill="#fff"/>
<text x="12" y="24" font-size="14" font-weight="bold">kit's speed as a multiple of its peer's</text>
"##
    );
    for (index, (name, colour)) in SERIES.into_iter().enumerate() {
        let x = LEFT + 90.0 * index as f64;
        _ = writeln!(svg, r#"<rect x="{x}" y="14" width="{BAR}" height="{BAR}" fill="{colour}"/>"#);
        _ = writeln!(svg, r#"<text x="{}" y="24">{name}</text>"#, x + 18.0);
    }
    for (index, row) in rows.iter().enumerate() {
        let top = TOP + ROW * index as f64;
        let (x, y, peer) =
            (LEFT - 10.0, top + BAR + 4.0, row.peer_name.split(';').next().unwrap_or_default());
        _ = writeln!(
            svg,
            r#"<text x="{x}" y="{y}" text-anchor="end">{}, against {peer}</text>"#,
            row.name
        );
        for (y, ratio, (_, colour)) in
            [(top, row.encode, SERIES[0]), (top + BAR + 1.0, row.decode, SERIES[1])]
        {
            if ratio.is_nan() {
                continue;
            }
            let len = ratio * scale;
            _ = writeln!(
                svg,
                r#"<rect x="{LEFT}" y="{y}" width="{len:.1}" height="{BAR}" fill="{colour}"/>"#
            );
            let x = (LEFT + len).max(parity) + 5.0;
            _ = writeln!(svg, r#"<text x="{x:.1}" y="{}">{ratio:.1}x</text>"#, y + 10.0);
        }
    }
    _ = writeln!(
        svg,
        r##"<path d="M{parity:.1} {}V{bottom}" stroke="#222" stroke-dasharray="3"/>"##,
        TOP - 6.0
    );
    _ = writeln!(
        svg,
        r#"<text x="{parity:.1}" y="{}" text-anchor="middle">the peer</text>"#,
        bottom + 14.0
    );
    svg + "</svg>\n"
}
