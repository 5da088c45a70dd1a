// Whatever is exported has to be kept, so a change to these lists should be a decision.
import assert from "node:assert/strict";
import config from "../../deno.json" with { type: "json" };
import manifest from "../../package.json" with { type: "json" };
import { P4 } from "../../mod.ts";
import { projectRoot } from "../support/bundle.ts";
import { run } from "../support/run.ts";

const SHARED_VALUES = `formatRows mergeSpec parseRows
  P4Error P4Map diskFileSystem escapePath memoryFileSystem memoryTicketStore opfsFileSystem unescapePath`;

const SHARED_TYPES = `
  Answer Argument Awaitable Logger P4Attributes P4ErrorTag P4Failure P4Message P4Options P4Record P4Result P4Value
  ActionMergeData MergeData OpenUrlCallback OutputHandler Progress PromptCallback Resolution Resolver
  SingleSignOnCallback Verdict AnyRecord ComparedRevision Comparison DiffHunk Download FileAction RecordOf
  FileInfo FileSink FileSource FileSystem Permissions WorkspaceFileSystem Link PeerIdentity Transport Ticket TicketStore

  Spec SpecTypes BranchSpec ChangeSpec ClientSpec DepotSpec GroupSpec HotfilesSpec JobSpec LabelSpec LdapSpec
  LicenseSpec ProtectSpec RemoteSpec RepoSpec ServerSpec SpecSpec StreamSpec TriggersSpec TypemapSpec UserSpec
  ProtectRow RowOf RowTypes TriggerRow TypemapRow

  ResultTypes DepotFile Integration Revision AnnotatedFile AnnotatedLine BranchesResult ChangesResult ClientsResult
  CountersResult DepotsResult DescribeResult DirsResult FilelogResult FilesResult FixesResult FstatResult GroupsResult
  HaveResult InfoResult IntegratedResult JobsResult LabelsResult MonitorResult OpenResult OpenedResult ProtectsResult
  RevertResult ShelveResult SizesResult StreamsResult SubmitResult SyncResult UsersResult WhereResult
  ConfigureResult FixResult InterchangesResult IstatResult KeysResult PopulateResult ResolveResult
  ResolvedResult ReviewResult ReviewsResult TagResult UnshelveResult VerifyResult`;

const EXPORTS = {
  ".": { values: `P4 ${SHARED_VALUES}`, types: `UntaggedP4 ${SHARED_TYPES}` },
  "./effect": {
    values:
      `Perforce PerforceFileSystem PerforceTicketStore PerforceTransport connect layer layerConfig ${SHARED_VALUES}`,
    types: `Outcome P4Client P4Config ServerInfo ${SHARED_TYPES}`,
  },
  "./relay": { values: "startRelay", types: "Relay RelayLimits RelayOptions RelayRequest RelayTarget" },
  "./testing": {
    values: "hasP4d record replay serveReplay startP4d",
    types: "P4d P4dOptions RecordOptions Recorder Replay ReplayOptions ReplayServer",
  },
};

const names = (list: string) => list.trim().split(/\s+/).sort();

for (const [entry, { values, types }] of Object.entries(EXPORTS)) {
  Deno.test(`p4wire${entry.slice(1)} exports these names and no others`, async () => {
    const url = import.meta.resolve(`../../${config.exports[entry]}`);
    assert.deepEqual(Object.keys(await import(url)).sort(), names(values));
    const { nodes } = JSON.parse((await run(Deno.execPath(), ["doc", "--json", url], { cwd: projectRoot })).stdout);
    const exported = nodes[url].symbols.filter(({ declarations }) => declarations[0].declarationKind === "export");
    assert.deepEqual(exported.map(({ name }) => name).sort(), names(`${values} ${types}`));
  });
}

Deno.test("deno.json and package.json have the same entry points", () => {
  assert.deepEqual(Object.keys(config.exports), Object.keys(EXPORTS));
  const built = Object.entries(config.exports).map(([entry, source]) => {
    const stem = source.slice(2, -3), module = `./dist/bundlers/${stem}.js`;
    const workerd = entry === "./relay" ? {} : { workerd: `./dist/workerd/${stem}.js` };
    return [entry, { types: `./dist/${stem}.d.ts`, ...workerd, module, browser: module, default: `./dist/${stem}.js` }];
  });
  assert.deepEqual(manifest.exports, { ...Object.fromEntries(built), "./package.json": "./package.json" });
});

Deno.test("the source, deno.json and package.json have the same version", () => {
  assert.deepEqual([P4.PATCHLEVEL, config.version], [manifest.version, manifest.version]);
});
