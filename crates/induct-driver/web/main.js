/* global showReport, runSession */
"use strict";

{
  /** @type {{reports: FileReport[]} | null} */
  const data = JSON.parse(document.getElementById("data")?.textContent ?? "null");
  const main = document.querySelector("main") ?? document.body;
  if (data) {
    data.reports.forEach((report) => showReport(main, report));
  } else {
    runSession(main);
  }
}
