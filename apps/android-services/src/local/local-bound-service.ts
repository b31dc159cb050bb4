import { Binder, type IBinder, Service } from 'nodebinder';

/** Clients in this process get this very object, so it needs no interface and nothing is serialised. */
export class LocalBinder extends Binder {
  readonly service: LocalBoundService;

  constructor(service: LocalBoundService) {
    super();
    this.service = service;
  }
}

export class LocalBoundService extends Service {
  override onBind(): IBinder {
    return new LocalBinder(this);
  }

  add(a: number, b: number): number {
    return a + b;
  }
}
