const statuses = ["Fully Paid", "Fully Paid", "Fully Paid", "Fully Paid", "Current", "Current", "Charged Off"];
const months = ["Jan", "Mar", "Jun", "Sep", "Dec"];

/** A LoanStats file of `count` made-up loans, the same on every run. */
export function* generateLoans(count) {
  let state = 1;
  const below = (limit) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % limit;
  };
  const line = (cells) => `${cells.map((cell) => `"${cell}"`).join(",")}\n`;
  let text = "Notes offered by Prospectus\n";
  text += line(
    "id loan_amnt term int_rate grade emp_title annual_inc issue_d loan_status desc zip_code dti".split(" "),
  );
  for (let id = 1; id <= count; id++) {
    text += line([
      ...[id, 1000 + 25 * below(1400), " 36 months", ` ${(500 + below(2000)) / 100}%`, "ABCDEFG"[below(7)]],
      ...[`Employer ${below(90_000)}, Inc.`, 20_000 + below(150_000), `${months[below(5)]}-${2007 + below(9)}`],
      ...[statuses[below(7)], "To pay off two cards", `${String(below(1000)).padStart(3, "0")}xx`, below(3000) / 100],
    ]);
    if (id % 1000 > 0) continue;
    yield text;
    text = "";
  }
  yield `${text}\n\nTotal amount funded in policy code 1: 0\n`;
}
