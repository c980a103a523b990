// Holds the AsyncAPI and OpenAPI documents, and the schemas that they refer to, against their specifications.
import { fileURLToPath } from "node:url";
import { DiagnosticSeverity, Parser, fromFile } from "@asyncapi/parser";
import { compileErrors, validate } from "@readme/openapi-parser";

const inSchemas = (name) => fileURLToPath(new URL(`../../schemas/${name}`, import.meta.url));

async function asyncAPIFaults(path) {
  const diagnostics = await fromFile(new Parser(), path).validate();
  return diagnostics.filter((d) => d.severity <= DiagnosticSeverity.Warning).map((d) => `${d.path.join("/")}: ${d.message}`);
}

async function openAPIFaults(path) {
  const result = await validate(path, { resolve: { file: true } });
  return result.valid && result.warnings.length === 0 ? [] : [compileErrors(result)];
}

for (const [name, faultsOf] of [["asyncapi.json", asyncAPIFaults], ["openapi.json", openAPIFaults]]) {
  const faults = await faultsOf(inSchemas(name));
  console.log(`schemas/${name}: ${faults.join("\n") || "valid"}`);
  if (faults.length > 0) process.exitCode = 1;
}
