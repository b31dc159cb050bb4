// The app's entry. It exports each component that nodebinder.json names.
import { IllegalArgumentException, Service } from 'nodebinder';
import { IGreeter } from './generated/com/example/IGreeter.js';

class Greeter extends IGreeter.Stub {
  greet(name: string): string {
    if (name === '') throw new IllegalArgumentException('The name is empty.');
    return `Hello, ${name}!`;
  }
}

export class GreeterService extends Service {
  override onBind(): Greeter {
    return new Greeter();
  }
}
