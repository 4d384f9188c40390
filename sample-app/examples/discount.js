/**
 * Copy this file into the shop's user library. It has the name of the built-in rule, and so takes its place.
 *
 * @Name("Discount")
 * @Description("The discount in cents: three for the price of two")
 * @Timeout("2s")
 * @Param Customer customer
 * @Param any lines
 * @Param integer subtotalCents
 */
let discountCents = 0;
for (const { quantity, unitPriceCents } of lines) {
  discountCents += Math.floor(quantity / 3) * unitPriceCents;
}
return discountCents;
