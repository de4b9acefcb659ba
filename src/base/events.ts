import mittModule, { type Emitter } from "mitt";

// mitt's types describe a CommonJS module, so `nodenext` sees its default export one level down.
const mitt = mittModule as unknown as typeof mittModule.default;

/** Something that tells of rare events. */
export class EventSource<Events extends Record<string, unknown>> {
  /** @internal Left out of the declarations, so that a device which only forwards `on` and `off` has this type too. */
  private readonly emitter: Emitter<Events> = mitt<Events>();

  on<Name extends keyof Events>(name: Name, handler: (event: Events[Name]) => void): void {
    this.emitter.on(name, handler);
  }

  off<Name extends keyof Events>(name: Name, handler: (event: Events[Name]) => void): void {
    this.emitter.off(name, handler);
  }

  /** @internal Whether any handler waits for this event. mitt gives every event to the handlers of "*". */
  hears(name: keyof Events): boolean {
    const { all } = this.emitter;
    return Boolean(all.get(name)?.length || all.get("*")?.length);
  }

  /** @internal */
  emit<Name extends keyof Events>(name: Name, event: Events[Name]): void {
    this.emitter.emit(name, event);
  }
}
