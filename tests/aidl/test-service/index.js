// Android's own test interface. The test compiles it from the corpus before this loads.
import { Binder, Service, ServiceSpecificException } from 'nodebinder';
import { BackendType } from './generated/android/aidl/tests/BackendType.js';
import { ICircular } from './generated/android/aidl/tests/ICircular.js';
import { INamedCallback } from './generated/android/aidl/tests/INamedCallback.js';
import { INewName } from './generated/android/aidl/tests/INewName.js';
import { IOldName } from './generated/android/aidl/tests/IOldName.js';
import { ITestService } from './generated/android/aidl/tests/ITestService.js';
import { Union } from './generated/android/aidl/tests/Union.js';

const implement = (type, methods) => Object.assign(new type.Stub(), methods);
const named = (name) => (name === null ? null : implement(INamedCallback, { GetName: () => name }));

class TestService extends ITestService.Stub {
  #others = new Map();
  #onewayCalls = 0;

  Deprecated() {}

  TestOneway() {
    this.#onewayCalls++;
  }

  GetOtherTestService(name) {
    return this.#others.get(name) ?? named(`${name} in ${process.pid} after ${this.#onewayCalls}`);
  }

  SetOtherTestService(name, service) {
    const known = this.#others.get(name) === service;
    this.#others.set(name, service);
    return known;
  }

  async VerifyName(service, name) {
    return (service && (await service.GetName())) === name;
  }

  ThrowServiceException(code) {
    throw new ServiceSpecificException(code, 'As asked.');
  }

  GetCallback(returnNull) {
    return returnNull ? null : named('callback');
  }

  FillOutStructuredParcelable(value) {
    value.shouldContainThreeFs = [value.f, value.f, value.f];
    value.shouldBeConstS1 = { tag: 's', value: Union.S1 };
  }

  ReverseList(list) {
    let reversed = null;
    for (let node = list; node; node = node.next) reversed = { value: node.value, next: reversed };
    return reversed;
  }

  RepeatSimpleParcelable(input, repeat) {
    return Object.assign(repeat, input);
  }

  GetOldNameInterface() {
    return implement(IOldName, { RealName: () => 'old' });
  }

  GetNewNameInterface() {
    return implement(INewName, { RealName: () => 'new' });
  }

  GetUnionTags(unions) {
    return unions.map(({ tag }) => Union.Tag[tag]);
  }

  GetCppJavaTests() {
    return new Binder('other tests');
  }

  getBackendType() {
    return BackendType.JAVA;
  }

  GetCircular(parcelable) {
    parcelable.testService = this;
    return implement(ICircular, { GetTestService: () => this });
  }
}

function reverse(input, repeated) {
  if (input === null) return null;
  if (repeated) Object.assign(repeated, input);
  return input.toReversed();
}

async function verifyNames(services, names) {
  const found = services && (await Promise.all(services.map((service) => service?.GetName() ?? null)));
  return JSON.stringify(found) === JSON.stringify(names);
}

/** The remaining methods come in families. */
const FAMILIES = [
  [/^RepeatExtendable/, (input, output) => Object.assign(output, input)],
  [/^Repeat/, (input) => input],
  [/^Reverse/, reverse],
  [/^Takes/, () => {}],
  [/^Get.*Interface(Array|List)$/, (names) => names?.map(named) ?? null],
  [/^VerifyNames/, verifyNames],
];

for (const { name } of ITestService.methods) {
  TestService.prototype[name] ??= FAMILIES.find(([pattern]) => pattern.test(name))?.[1];
}

export class AidlService extends Service {
  onBind() {
    return new TestService();
  }
}
