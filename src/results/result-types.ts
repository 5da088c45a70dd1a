import type {
  ChangesResult,
  DescribeResult,
  FixesResult,
  FixResult,
  JobsResult,
  ReviewResult,
  ReviewsResult,
  ShelveResult,
  SubmitResult,
  UnshelveResult,
} from "./changes.ts";
import type {
  AnnotatedFile,
  AnnotatedLine,
  DirsResult,
  FilelogResult,
  FilesResult,
  FstatResult,
  IntegratedResult,
  SizesResult,
  TagResult,
  VerifyResult,
} from "./depot.ts";
import type { InterchangesResult, IstatResult, PopulateResult, ResolvedResult, ResolveResult } from "./integration.ts";
import type {
  ConfigureResult,
  CountersResult,
  InfoResult,
  KeysResult,
  MonitorResult,
  ProtectsResult,
} from "./server.ts";
import type {
  BranchesResult,
  ClientsResult,
  DepotsResult,
  GroupsResult,
  LabelsResult,
  StreamsResult,
  UsersResult,
} from "./specs.ts";
import type {
  HaveResult,
  OpenedResult,
  OpenResult,
  RevertResult,
  SyncResult,
  WhereResult,
} from "./workspace-results.ts";

export type {
  AnnotatedFile,
  AnnotatedLine,
  BranchesResult,
  ChangesResult,
  ClientsResult,
  ConfigureResult,
  CountersResult,
  DepotsResult,
  DescribeResult,
  DirsResult,
  FilelogResult,
  FilesResult,
  FixesResult,
  FixResult,
  FstatResult,
  GroupsResult,
  HaveResult,
  InfoResult,
  IntegratedResult,
  InterchangesResult,
  IstatResult,
  JobsResult,
  KeysResult,
  LabelsResult,
  MonitorResult,
  OpenedResult,
  OpenResult,
  PopulateResult,
  ProtectsResult,
  ResolvedResult,
  ResolveResult,
  RevertResult,
  ReviewResult,
  ReviewsResult,
  ShelveResult,
  SizesResult,
  StreamsResult,
  SubmitResult,
  SyncResult,
  TagResult,
  UnshelveResult,
  UsersResult,
  VerifyResult,
  WhereResult,
};

/**
 * One result of each command whose tagged output is known, by the command's name.
 *
 * Values are strings, numbers too, and a field that is only set or missing is `""` when set. A record can have more
 * fields than its type names. A flag such as `sync -q` leaves some out, and the type of a call that
 * spells out that flag says so.
 */
export interface ResultTypes {
  /** `p4 add`. A string says why a file was not opened, or who else has it open. */
  add: OpenResult | string;
  /** `p4 annotate`. A string stands in for the lines of a binary file. */
  annotate: AnnotatedFile | AnnotatedLine | string;
  /** `p4 branches`. */
  branches: BranchesResult;
  /** `p4 changelists`. */
  changelists: ChangesResult;
  /** `p4 changes`. */
  changes: ChangesResult;
  /** `p4 clients`. */
  clients: ClientsResult;
  /** `p4 configure`. */
  configure: ConfigureResult;
  /** `p4 counter`. */
  counter: CountersResult;
  /** `p4 counters`. */
  counters: CountersResult;
  /** `p4 delete`. A string says why a file was not opened, or who else has it open. */
  delete: OpenResult | string;
  /** `p4 depots`. */
  depots: DepotsResult;
  /** `p4 describe`. */
  describe: DescribeResult;
  /** `p4 dirs`. */
  dirs: DirsResult;
  /** `p4 edit`. A string says why a file was not opened, or who else has it open. */
  edit: OpenResult | string;
  /** `p4 filelog`. `runFilelog` turns each into a `DepotFile`. */
  filelog: FilelogResult;
  /** `p4 files`. */
  files: FilesResult;
  /** `p4 fix`. */
  fix: FixResult;
  /** `p4 fixes`. */
  fixes: FixesResult;
  /** `p4 flush`. Strings come as they do from `sync`. */
  flush: SyncResult | string;
  /** `p4 fstat`. */
  fstat: FstatResult;
  /** `p4 groups`. */
  groups: GroupsResult;
  /** `p4 have`. */
  have: HaveResult;
  /** `p4 info`. */
  info: InfoResult;
  /** `p4 integrated`. */
  integrated: IntegratedResult;
  /** `p4 interchanges`. */
  interchanges: InterchangesResult;
  /** `p4 istat`. */
  istat: IstatResult;
  /** `p4 jobs`. */
  jobs: JobsResult;
  /** `p4 key`. */
  key: KeysResult;
  /** `p4 keys`. */
  keys: KeysResult;
  /** `p4 labels`. */
  labels: LabelsResult;
  /** `p4 monitor`. Subcommands other than `show` give strings. */
  monitor: MonitorResult | string;
  /** `p4 opened`. */
  opened: OpenedResult;
  /** `p4 populate`. Strings are notices, such as a trigger's output. */
  populate: PopulateResult | string;
  /** `p4 protects`. */
  protects: ProtectsResult;
  /** `p4 resolve`. Strings count the chunks of a merge, or say that it was skipped. */
  resolve: ResolveResult | string;
  /** `p4 resolved`. */
  resolved: ResolvedResult;
  /** `p4 revert`. A string says why a file was not reverted. */
  revert: RevertResult | string;
  /** `p4 review`. */
  review: ReviewResult;
  /** `p4 reviews`. */
  reviews: ReviewsResult;
  /** `p4 shelve`. Strings are notices, such as a trigger's output or that a shelf was deleted. */
  shelve: ShelveResult | string;
  /** `p4 sizes`. */
  sizes: SizesResult;
  /** `p4 streams`. */
  streams: StreamsResult;
  /** `p4 submit`. Strings are notices, such as a trigger's output. */
  submit: SubmitResult | string;
  /** `p4 sync`. Strings tell of open files and needed resolves, and hold the estimate of `-N`. */
  sync: SyncResult | string;
  /** `p4 tag`. */
  tag: TagResult;
  /** `p4 unshelve`. Strings tell of open files and needed resolves. */
  unshelve: UnshelveResult | string;
  /** `p4 update`. Strings come as they do from `sync`. */
  update: SyncResult | string;
  /** `p4 users`. */
  users: UsersResult;
  /** `p4 verify`. */
  verify: VerifyResult;
  /** `p4 where`. */
  where: WhereResult;
  /** `p4 workspaces`. */
  workspaces: ClientsResult;
}
