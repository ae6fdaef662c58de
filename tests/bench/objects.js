// Allocation-heavy work of three kinds, done while a tree of 32,767 nodes stays alive.
function tree(depth) {
  return depth ? { left: tree(depth - 1), right: tree(depth - 1) } : { left: null, right: null };
}

function size(node) {
  return node.left ? 1 + size(node.left) + size(node.right) : 1;
}

function roundTrip(count) {
  var orders = [];
  for (var i = 0; i < count; i++)
    orders.push({ id: i, customer: "customer " + (i % 97), items: [i, i * 2, "sku-" + i] });
  return JSON.parse(JSON.stringify(orders)).filter(function (order) {
    return order.id % 3 === 0;
  }).length;
}

function editText(count) {
  var words = [];
  for (var i = 0; i < count; i++)
    words.push((i * 7919).toString(36));
  return words.join(" ").split(" ").map(function (word) {
    return word.toUpperCase() + "!";
  }).join("").length;
}

var kept = tree(14);
var total = 0;
for (var round = 0; round < 12; round++)
  total += size(tree(11)) + roundTrip(1000) + editText(2000);
total + size(kept);
