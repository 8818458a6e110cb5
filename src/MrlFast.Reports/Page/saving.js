/* global add */
/* exported offerCopy, offerTables */

const PLAIN_NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** A spreadsheet would run text that starts like this as a formula, unless an apostrophe comes first. */
const FORMULA = /^([\t\r]|\s*[=+\-@])/;

/** Excel reads a file as UTF-8 only if it starts with this. */
const BYTE_ORDER_MARK = "\ufeff";

function csvCell(text) {
  if (text === "" || PLAIN_NUMBER.test(text)) return text;
  return `"${FORMULA.test(text) ? "'" : ""}${text.replaceAll('"', '""')}"`;
}

function saveCsv(name, rows) {
  const text = rows.map((row) => `${row.map(csvCell).join(",")}\r\n`).join("");
  const file = new Blob([/\P{ASCII}/u.test(text) ? BYTE_ORDER_MARK : "", text], { type: "text/csv" });
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: `${name}.csv` });
  link.click();
}

/** A button after each table. It saves the numbers that the page holds under that name, or else the cells as they are now shown. */
function offerTables(numberTables) {
  for (const holder of document.querySelectorAll("[data-csv]")) {
    const { csv: name, label = "Save as CSV" } = holder.dataset;
    const shown = () => [...holder.querySelectorAll("tr")].map((row) => [...row.cells].map((cell) => cell.textContent));
    holder.after(add(holder, "button", { className: "save", textContent: label, title: `${name}.csv`, onclick: () => saveCsv(name, numberTables[name] ?? shown()) }));
  }
}

/** Where a browser refuses its clipboard, the text is left selected for the reader to copy. */
function offerCopy(source) {
  const button = add(source.parentElement, "button", { className: "save", textContent: "Copy with the references" });
  button.onclick = async () => {
    getSelection().selectAllChildren(source);
    try {
      await navigator.clipboard.writeText(source.innerText);
      button.textContent = "Copied";
    } catch {
      button.textContent = "Selected: now copy it";
    }
  };
}
