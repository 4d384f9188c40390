/** @Param integer factor = 7 */
const answer: number = 6 * factor;
return answer;
