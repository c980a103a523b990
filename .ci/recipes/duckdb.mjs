// Runs the SQL in its argument, and prints the last statement's rows as "duckdb -csv" would.
// The recipes have no cell that needs quotes.
import { DuckDBInstance } from "@duckdb/node-api";

const database = await DuckDBInstance.create(":memory:", { autoinstall_known_extensions: "false" });
const connection = await database.connect();
const result = await connection.runAndReadAll(process.argv[2]);
console.log(result.columnNames().join(","));
for (const row of result.getRows()) {
  console.log(row.map((cell) => cell ?? "NULL").join(","));
}
