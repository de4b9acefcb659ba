/** Keeps sessions in the browser's IndexedDB: one for each tab, and apart from them the large media that they share. */
import { randomId, type StoredDesk } from "../protocol.js";

export interface StoredTab {
  /** What the page was started with. Only a page that is started with the same takes the session up. */
  readonly launch: string;
  readonly desk: StoredDesk;
  readonly page: Readonly<Record<string, unknown>>;
}

interface Row extends Omit<StoredTab, "desk"> {
  readonly tab: string;
  readonly savedMs: number;
  readonly session: unknown;
  readonly mediumIds: readonly string[];
}

const NAME = "bitslip workbench";
const MAX_SESSIONS = 8;

let database: Promise<IDBDatabase> | undefined;

/** This tab's own, or for a new tab the latest. */
export async function readSession(launch: string): Promise<StoredTab | undefined> {
  const own = sessionStorage.getItem(`${NAME} ${launch}`);
  const { sessions, media } = await begin("readonly");
  const rows = latestFirst(await resultOf<Row[]>(sessions.getAll())).filter((row) => row.launch === launch);
  const row = rows.find(({ tab }) => tab === (own ?? tab));
  if (!row) return undefined;
  const entries = row.mediumIds.map(async (id) => [id, await resultOf(media.get(id))] as const);
  return { launch, page: row.page, desk: { session: row.session, media: new Map(await Promise.all(entries)) } };
}

export async function storedMediumIds(): Promise<string[]> {
  return (await resultOf((await begin("readonly")).media.getAllKeys())).map(String);
}

/** All of it is written, or none. The oldest sessions make room. */
export async function writeSession({ desk, ...rest }: StoredTab): Promise<void> {
  const { sessions, media, ended } = await begin("readwrite");
  const mediumIds = [...desk.media.keys()];
  const write = async (): Promise<void> => {
    sessions.put({
      ...rest,
      tab: tabId(rest.launch),
      savedMs: Date.now(),
      session: desk.session,
      mediumIds,
    } satisfies Row);
    const added = [...desk.media].filter(([, medium]) => medium !== undefined);
    for (const [id, medium] of added) media.put(medium, id);
    if (added.length === 0 && (await resultOf(sessions.count())) <= MAX_SESSIONS) return;
    const rows = latestFirst(await resultOf<Row[]>(sessions.getAll()));
    for (const { tab } of rows.splice(MAX_SESSIONS)) sessions.delete(tab);
    for (const id of await resultOf(media.getAllKeys()))
      if (!rows.some((row) => row.mediumIds.includes(String(id)))) media.delete(id);
  };
  await Promise.all([write(), ended]);
}

/** The tab then has no session, and does not write over the one that it had. */
export function leaveSession(launch: string): string {
  const tab = randomId();
  sessionStorage.setItem(`${NAME} ${launch}`, tab);
  return tab;
}

export async function deleteSession(launch: string): Promise<void> {
  const { sessions, ended } = await begin("readwrite");
  sessions.delete(tabId(launch));
  await ended;
}

/** `sessionStorage` belongs to one tab, and outlives a reload. */
function tabId(launch: string): string {
  return sessionStorage.getItem(`${NAME} ${launch}`) ?? leaveSession(launch);
}

const latestFirst = (rows: Row[]): Row[] => rows.sort((a, b) => b.savedMs - a.savedMs);

async function begin(
  mode: IDBTransactionMode,
): Promise<{ sessions: IDBObjectStore; media: IDBObjectStore; ended: Promise<unknown> | undefined }> {
  database ??= open();
  const transaction = (await database).transaction(["sessions", "media"], mode);
  const ended =
    mode === "readonly"
      ? undefined
      : new Promise((resolve, reject) => {
          transaction.addEventListener("complete", resolve);
          transaction.addEventListener("abort", () => reject(transaction.error));
        });
  return { sessions: transaction.objectStore("sessions"), media: transaction.objectStore("media"), ended };
}

function open(): Promise<IDBDatabase> {
  const request = indexedDB.open(NAME, 1);
  request.addEventListener("upgradeneeded", () => {
    request.result.createObjectStore("sessions", { keyPath: "tab" });
    request.result.createObjectStore("media");
  });
  return resultOf(request);
}

function resultOf<T>(request: IDBRequest<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    request.addEventListener("success", () => resolve(request.result));
    request.addEventListener("error", () => reject(request.error));
  });
}
