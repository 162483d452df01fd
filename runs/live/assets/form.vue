<template>
  <form class="tierflow-form" @submit.prevent="submit({ turn, texts })">
    <v-text-field
      v-for="(field, n) in fields" :key="n" v-model="texts[n]" :label="field[0]" :autofocus="focus && !n"
      :style="{ width: `${Math.min(Math.max(field[0].length + 2, 10), 30)}ch` }" autocomplete="off" hide-details
    />
    <v-btn type="submit" color="primary">{{ button }}</v-btn>
  </form>
</template>

<script>
module.exports = {
  data: () => ({ texts: [] }),
  computed: { given() { return JSON.stringify([this.turn, this.fields]); } },
  watch: { given: "refill" },
  created() { this.refill(); },
  methods: { refill() { this.texts = this.fields.map((field) => field[1]); } },
};
</script>
