// What avsc takes from Node's `util`, for browsers. None of it runs while a message is encoded or decoded.

export function inherits(Class, Base) {
  Object.setPrototypeOf(Class.prototype, Base.prototype);
}

export function format(template, ...values) {
  return template.replace(/%[sdj]/g, (mark) => (mark === "%j" ? JSON.stringify(values.shift()) : values.shift()));
}

export const debuglog = () => () => {};

export const deprecate = (action) => action;
