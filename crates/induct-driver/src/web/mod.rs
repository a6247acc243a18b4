//! The browser's view: a live session, or a report as one self-contained page.

mod server;
mod view;

pub use server::Server;

/// The page, with everything that it needs inside it. `data` is shown as text and never run.
fn page(data: &serde_json::Value) -> String {
    let data = data.to_string().replace('<', "\\u003c");
    let scripts = [
        include_str!("../../web/vendor/cytoscape.min.js"),
        include_str!("../../web/dom.js"),
        include_str!("../../web/structure.js"),
        include_str!("../../web/picture.js"),
        include_str!("../../web/values.js"),
        include_str!("../../web/lanes.js"),
        include_str!("../../web/reasons.js"),
        include_str!("../../web/execution.js"),
        include_str!("../../web/report.js"),
        include_str!("../../web/session.js"),
        include_str!("../../web/main.js"),
    ];
    let policy =
        "default-src 'none'; connect-src 'self'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
    format!(
        "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\"><title>induct</title>\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{policy}\">\n\
         <meta name=\"viewport\" content=\"width=device-width\"><meta name=\"referrer\" content=\"no-referrer\">\n\
         <link rel=\"icon\" href=\"data:,\"><style>{}</style>\n<body><main></main>\n\
         <script id=\"data\" type=\"application/json\">{data}</script>\n<script>{}</script></html>\n",
        include_str!("../../web/style.css"),
        scripts.join("</script>\n<script>"),
    )
}

/// A page that shows reports, given as the command's JSON.
pub fn report_page(reports: Vec<serde_json::Value>) -> String {
    page(&serde_json::json!({ "reports": reports }))
}
