/**
 * @Name("Discount")
 * @Description("The discount in cents: 10% on large orders, and 5% more for members")
 * @Overridable
 * @Timeout("2s")
 * @Param Customer customer
 * @Param any lines
 * @Param integer subtotalCents
 */
enum Percent {
  LargeOrder = 10,
  Member = 5,
}

const LARGE_ORDER_CENTS = 10_000;

let percent: number = 0;
if (subtotalCents >= LARGE_ORDER_CENTS) percent += Percent.LargeOrder;
if (customer.member) percent += Percent.Member;

Math.round((subtotalCents * percent) / 100);
