import mittModule, { type Emitter } from "mitt";

// mitt's types describe a CommonJS module, so `nodenext` sees its default export one level down.
const mitt = mittModule as unknown as typeof mittModule.default;

/** A device's rare events. Handlers run inside the call that advances the device, and must not advance it. */
export class EventSource<Events extends Record<string, unknown>> {
  private readonly emitter: Emitter<Events> = mitt<Events>();

  on<Name extends keyof Events>(name: Name, handler: (event: Events[Name]) => void): void {
    this.emitter.on(name, handler);
  }

  off<Name extends keyof Events>(name: Name, handler: (event: Events[Name]) => void): void {
    this.emitter.off(name, handler);
  }

  /** @internal */
  emit<Name extends keyof Events>(name: Name, event: Events[Name]): void {
    this.emitter.emit(name, event);
  }
}
