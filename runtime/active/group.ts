import { Collective, entering } from "../comm/tree.js";
import type { Group } from "./api/comm.js";
import type { Host } from "./host.js";
import { misuse } from "./misuse.js";
import { Team } from "./team.js";

/** One rank's view of a group. */
export class RankGroup extends Team implements Group {
  members: readonly number[] = [];
  position: number | undefined;
  size = 0;
  private collectives = 0;

  constructor(host: Host, detail: string) {
    super(host, "group", detail);
  }

  /** Called once, before anything else can reach the group. */
  setMembers(members: readonly number[]): this {
    const position = members.indexOf(this.host.comm.rank);
    this.members = Object.freeze(members);
    this.position = position < 0 ? undefined : position;
    this.size = members.length;
    return this;
  }

  protected ranks(): Iterable<number> {
    return this.members;
  }

  protected enter(name: string): Collective {
    const { host, members, position, label } = this;
    host.expectBody(name);
    if (position === undefined) {
      throw misuse(
        "NOT_A_MEMBER",
        `Rank ${host.comm.rank} entered ${name} of ${label}, but is not one of its members. ` +
          "Call it only where group.position is not undefined.",
      );
    }
    const team = { id: host.teamId(this), place: position, members };
    const claims = [entering(`entered ${name} of ${label}`), ...host.roster.claims(this.id + 1)];
    return new Collective(host.comm, team, this.collectives++, claims, host.codec);
  }
}
