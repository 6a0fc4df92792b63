require 'set'

def deep(n)
  n.zero? ? 0 : deep(n - 1) + 1
end

def through_blocks(n)
  [n - 1].each { |less| through_blocks(less) } if n > 0
end

case gets.strip
when 'right' then Thread.new { puts Set['é'].each.next }.join
when 'deep' then puts 'é' if deep(500_000) == 500_000 && through_blocks(50_000)
when 'wrong' then puts 'e'
when 'crash' then puts nil + 1
when 'loop' then loop {}
when 'hog' then puts Array.new(1000) { Array.new(1 << 17, 1) }.size
when 'huge' then puts Array.new(1 << 27, 1).size
end
