// Stands for your own code behind each of the servers in this folder.

const orders = [];

export async function save(order) {
  return { id: orders.push(order) };
}

/** Any async iterable will do, such as a database cursor. */
export async function* allOrders() {
  yield* orders;
}
