// A sales report that was quick in testing and is slow on a real month of orders. Find out why:
//   smiley run samples/orders/app.js
//   smiley diagnose
const { makeCustomers, makeOrders } = require("./data");
const { Report, attachCustomers } = require("./report");

const size = Number(process.argv[2] ?? 40_000);
const customers = makeCustomers(size / 2);
const orders = makeOrders(size, customers);
attachCustomers(orders, customers);

const report = new Report();
for (const order of orders) report.add(order);
console.log(report.render());
